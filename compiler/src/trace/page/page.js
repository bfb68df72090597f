// Draws the story that `story.rs` describes. The program's text only ever becomes text nodes.
"use strict";

/**
 * @typedef {{ since: number, name: string, arguments: string }} Call
 * @typedef {{ born: number, ended: number | null }} Lifetime
 * @typedef {Lifetime & { service: boolean, watched: number | null, calls: Call[] }} Process
 * @typedef {Lifetime & { name: string, pool: string | null, output: number, input: number }} Link
 * @typedef {{ process: number, file: number, lines: number[] }} Place
 * @typedef {{ kind: string, process: number, receiver: number | null, children: number[],
 *   label: string, caption: string, places: Place[] }} Step
 * @typedef {{ title: string, outcome: string, complete: boolean,
 *   files: { path: string, text: string }[], processes: Process[], order: number[],
 *   links: Link[], steps: Step[] }} Story
 * @typedef {{ x: number, y: number }} Point
 */

const ROW = 26;
const HEADING = 44;
const BOX = { width: 124, height: 34 };
const LANE = { narrowest: 104, widest: 220 };
const MARGIN = 76;
const LINE = 17;
const CHARACTER = 7.3;
/** More processes than this make a tree that nobody can read. */
const MAX_NODES = 60;

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @type {Story} */
const story = JSON.parse(byId("story").textContent ?? "");
const sourceLines = story.files.map((file) => file.text.split("\n"));
const scrub = /** @type {HTMLInputElement} */ (byId("scrub"));
const speed = /** @type {HTMLSelectElement} */ (byId("speed"));
const lastStep = story.steps.length - 1;
let now = 0;
/** @type {number | undefined} */
let player;

// Drawing

/** @param {number} low @param {number} value @param {number} high */
function clamp(low, value, high) {
  return Math.max(low, Math.min(high, value));
}

/**
 * @param {Element} parent
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {string} [text]
 */
function draw(parent, tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

/** @param {Element} parent @param {string} tag @param {string} className @param {string} text */
function write(parent, tag, className, text = "") {
  const element = document.createElement(tag);
  Object.assign(element, { className, textContent: text });
  return parent.appendChild(element);
}

/** @param {string} text @param {number} width */
function fit(text, width) {
  const [characters, room] = [[...text], Math.floor(width / CHARACTER)];
  return characters.length > room ? `${characters.slice(0, room - 1).join("")}…` : text;
}

/** @param {Element} parent @param {Point} from @param {Point} to */
function drawArrow(parent, from, to, className = "") {
  const arrow = draw(parent, "g", { class: `arrow ${className}` });
  const angle = Math.atan2(to.y - from.y, to.x - from.x);
  const [x2, y2] = [to.x - 6 * Math.cos(angle), to.y - 6 * Math.sin(angle)];
  draw(arrow, "line", { x1: from.x, y1: from.y, x2, y2 });
  const transform = `translate(${to.x} ${to.y}) rotate(${(angle * 180) / Math.PI})`;
  draw(arrow, "path", { d: "M0 0l-9 -4.5v9z", transform });
}

/**
 * @param {Element} parent @param {number} process @param {number} step
 * @param {Point} centre @param {number} width
 */
function drawProcess(parent, process, step, { x, y }, width) {
  const life = story.processes[process];
  const { name, arguments: values } = callAt(process, step);
  const box = draw(parent, "g", { class: "box" });
  box.classList.toggle("service", life.service);
  box.classList.toggle("active", actors(story.steps[now]).includes(process));
  box.classList.toggle("absent", !lives(life, now, now));
  const watched = life.watched !== null && life.watched <= step;
  box.classList.toggle("watched", watched);
  draw(box, "title", {}, name + values + (watched ? ", under watch" : ""));
  draw(box, "rect", { x: x - width / 2, y: y - BOX.height / 2, width, height: BOX.height, rx: 7 });
  draw(box, "text", { x, y: values ? y - 7 : y, class: "name" }, fit(name, width - 2));
  if (values) draw(box, "text", { x, y: y + 8 }, fit(values, width - 2));
}

// Looking things up

/** @param {number} process @param {number} step */
function callAt(process, step) {
  const { calls } = story.processes[process];
  return calls.findLast((call) => call.since <= step) ?? calls[0];
}

/** @param {Step} step */
function actors({ process, receiver, children }) {
  return [process, ...children, ...(receiver === null ? [] : [receiver])];
}

/** @param {Step} step */
function isMessage({ kind }) {
  return kind === "handle" || kind === "value";
}

/** Whether something exists after some step from `first` to `last`.
 * @param {Lifetime} life @param {number} first @param {number} last */
function lives({ born, ended }, first, last) {
  return born <= last && (ended === null || ended > first);
}

// The tree of processes

/**
 * The processes to draw: all, or else those nearest to the step.
 * @param {number[]} alive @param {Map<number, number[]>} neighbours
 */
function nearest(alive, neighbours) {
  if (alive.length <= MAX_NODES) return new Set(alive);
  const chosen = new Set(actors(story.steps[now]).filter((process) => neighbours.has(process)));
  for (const process of chosen) {
    for (const next of neighbours.get(process) ?? []) if (chosen.size < MAX_NODES) chosen.add(next);
  }
  for (const process of alive) if (chosen.size < MAX_NODES) chosen.add(process);
  return chosen;
}

/**
 * Stands each tree on its rightmost process, a service if it has one, so that results flow down.
 * @param {number[]} shown @param {Map<number, number[]>} neighbours
 */
function layOut(shown, neighbours) {
  /** @type {Map<number, Point>} */
  const cells = new Map();
  const waiting = new Set(shown.toReversed());
  let [columns, rows] = [1, 0];
  for (const root of waiting) {
    /** @type {[number, number, number][]} */
    const tree = [];
    let leaves = 0;
    /** @param {number} process @param {number} depth @returns {number} */
    const place = (process, depth) => {
      waiting.delete(process);
      const linked = neighbours.get(process) ?? [];
      const children = shown.filter((other) => waiting.has(other) && linked.includes(other));
      const above = children.map((child) => place(child, depth + 1));
      const x = above.length ? (above[0] + above[above.length - 1]) / 2 : leaves++;
      tree.push([process, x, depth]);
      return x;
    };
    place(root, 0);
    rows += Math.max(...tree.map(([, , depth]) => depth)) + 1;
    columns = Math.max(columns, leaves);
    for (const [process, x, depth] of tree) cells.set(process, { x, y: rows - 1 - depth });
  }
  return { cells, columns, rows };
}

function drawNetwork() {
  const svg = byId("network");
  const pane = /** @type {HTMLElement} */ (svg.parentElement);
  const alive = story.order.filter((process) => lives(story.processes[process], now, now));
  const links = story.links.filter((link) => lives(link, now, now));
  const neighbours = new Map(alive.map((process) => [process, /** @type {number[]} */ ([])]));
  for (const { output, input } of links) {
    neighbours.get(output)?.push(input);
    neighbours.get(input)?.push(output);
  }
  const chosen = nearest(alive, neighbours);
  const { cells, columns, rows } = layOut(alive.filter((one) => chosen.has(one)), neighbours);
  byId("network-note").textContent =
    chosen.size < alive.length
      ? `the nearest ${chosen.size} of ${alive.length}`
      : alive.length ? "arrows run from output to input" : "none is left";

  const pitch = { x: BOX.width + 14, y: clamp(56, pane.clientHeight / (rows || 1), 84) };
  const [width, height] = [Math.max(columns * pitch.x, 300), Math.max(rows, 1) * pitch.y - 8];
  const scale = clamp(0.65, pane.clientWidth / width, 1);
  const left = (width - (columns - 1) * pitch.x) / 2;
  /** @param {Point} cell */
  const centre = ({ x, y }) => ({ x: left + x * pitch.x, y: BOX.height / 2 + 4 + y * pitch.y });
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  Object.assign(svg.style, { width: `${width * scale}px`, height: `${height * scale}px` });

  for (const link of links) {
    const [from, to] = [cells.get(link.output), cells.get(link.input)];
    if (from && to) drawLink(svg, link, centre(from), centre(to));
  }
  svg.append(...svg.querySelectorAll(".link.active"));
  for (const [process, cell] of cells) drawProcess(svg, process, now, centre(cell), BOX.width);
  svg.querySelector(".box.active")?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

/** @param {Element} svg @param {Link} link @param {Point} from @param {Point} to */
function drawLink(svg, link, from, to) {
  const step = story.steps[now];
  const talks = [link.output, link.input].every((end) => actors(step).includes(end));
  const carries = talks && isMessage(step);
  const group = draw(svg, "g", { class: carries || link.born === now ? "link active" : "link" });
  group.classList.toggle("pooled", link.pool !== null);
  const edge = (Math.sign(to.y - from.y) * BOX.height) / 2;
  drawArrow(group, { x: from.x, y: from.y + edge }, { x: to.x, y: to.y - edge });
  const [x, y] = [(from.x + to.x) / 2, (from.y + to.y) / 2];
  const upright = from.x === to.x;
  const name = upright ? { x: x - 9, class: "quiet halo end" } : { x, class: "quiet halo" };
  const label = link.pool === null ? link.name : `in ${link.pool}`;
  if (upright || !carries) draw(group, "text", { ...name, y }, fit(label, BOX.width));
  if (!carries) return;
  const downward = (step.process === link.output) === to.y > from.y;
  const message = { x: upright ? x + 9 : x, class: `message halo ${upright ? "start" : ""}` };
  draw(group, "text", { ...message, y }, fit(`${downward ? "↓" : "↑"} ${step.label}`, 140));
}

// The sequence chart. Only the rows in sight are drawn, with the processes that live in them.

function drawChart() {
  const [svg, scroller] = [byId("chart"), byId("chart-scroller")];
  const [top, height, room] = [scroller.scrollTop, scroller.clientHeight, scroller.clientWidth];
  const first = Math.min(lastStep, Math.floor(top / ROW));
  const last = Math.min(lastStep, Math.floor((top + height - HEADING) / ROW));
  let lanes = story.order.filter((process) => lives(story.processes[process], first - 1, last));
  if (lanes.length * LANE.narrowest > room - MARGIN) {
    const busy = new Set(story.steps.slice(first, last + 1).flatMap(actors));
    lanes = lanes.filter((process) => busy.has(process));
  }
  const pitch = clamp(LANE.narrowest, (room - MARGIN) / lanes.length, LANE.widest);
  const width = Math.max(room, Math.floor(MARGIN + lanes.length * pitch));
  const across = new Map(lanes.map((one, lane) => [one, MARGIN - 24 + (lane + 0.5) * pitch]));
  /** @param {number} process */
  const x = (process) => across.get(process) ?? 0;
  /** @param {number} step */
  const y = (step) => HEADING + (step + 0.5) * ROW - top;

  svg.replaceChildren();
  Object.assign(svg.style, { width: `${width}px`, height: `${height}px` });
  for (const process of lanes) {
    const { born, ended } = story.processes[process];
    const [y1, y2] = [Math.max(0, y(born)), Math.min(height, y(ended ?? lastStep + 1))];
    draw(svg, "line", { class: "lifeline", x1: x(process), x2: x(process), y1, y2 });
  }
  for (let index = first; index <= last; index++) drawRow(svg, index, x, y(index), width, pitch);
  draw(svg, "rect", { class: "heading", width, height: HEADING });
  const moment = clamp(first, now, last);
  for (const process of lanes) {
    drawProcess(svg, process, moment, { x: x(process), y: HEADING / 2 - 2 }, pitch - 6);
  }
  return x;
}

/**
 * @param {Element} svg @param {number} index @param {(process: number) => number} x
 * @param {number} y @param {number} width @param {number} pitch
 */
function drawRow(svg, index, x, y, width, pitch) {
  const step = story.steps[index];
  const when = index === now ? "now" : index > now ? "later" : "";
  const row = draw(svg, "g", { class: `row ${step.kind} ${when}` });
  row.addEventListener("click", () => jump(index));
  draw(row, "title", {}, step.caption);
  draw(row, "rect", { class: "band", y: y - ROW / 2, width, height: ROW });
  draw(row, "text", { x: 40, y, class: "quiet end" }, `${index + 1}`);

  const from = x(step.process);
  const start = { x: from, y: y + 7 };
  for (const child of step.children.filter((child) => child !== step.process)) {
    const short = Math.sign(from - x(child)) * 4;
    drawArrow(row, { x: from, y }, { x: x(child) + short, y }, "spawn");
    draw(row, "circle", { class: "dot", cx: x(child), cy: y, r: 4 });
  }
  if (isMessage(step)) {
    // A message that never arrives stops short of the next process.
    const to = step.receiver === null ? from + pitch * 0.7 : x(step.receiver);
    drawArrow(row, start, { ...start, x: to });
    const label = fit(step.label, Math.max(Math.abs(to - from), 2 * pitch));
    draw(row, "text", { x: (from + to) / 2, y: y - 3, class: "halo" }, label);
    return;
  }
  if (step.receiver !== null) drawArrow(row, start, { ...start, x: x(step.receiver) });
  const label = fit(step.label, 2 * pitch);
  const note = { class: "note", width: [...label].length * CHARACTER + 12, height: 18, rx: 9 };
  draw(row, "rect", { ...note, x: from - note.width / 2, y: y - 9 });
  draw(row, "text", { x: from, y }, label);
}

/** Scrolls the current row into sight, leaving more of the past in view than of the future. */
function followChart() {
  const scroller = byId("chart-scroller");
  const [room, offset] = [scroller.clientHeight - HEADING, now * ROW - scroller.scrollTop];
  if (offset < 0 || offset > room - 3 * ROW) scroller.scrollTop = now * ROW - room * 0.7;
  const centre = drawChart()(story.steps[now].process);
  const half = scroller.clientWidth / 2;
  if (Math.abs(centre - half - scroller.scrollLeft) > half - MARGIN) {
    scroller.scrollLeft = centre - half;
  }
}

// The source

function drawSources() {
  const panes = byId("sources");
  const renames = ["call", "plug", "fork"].includes(story.steps[now].kind);
  panes.replaceChildren();
  const scrolls = story.steps[now].places.map(({ process, file, lines }) => {
    const pane = write(panes, "div", "");
    const call = callAt(process, renames ? now - 1 : now);
    const title = write(pane, "h2", "", fit(call.name + call.arguments, 300));
    write(title, "small", "", `${story.files[file].path}:${lines[0]}`);
    const scroller = write(pane, "div", "scroller");
    const start = Math.max(0, lines[0] - 40);
    sourceLines[file].slice(start, lines[0] + 40).forEach((text, offset) => {
      const number = start + offset + 1;
      const line = write(scroller, "div", lines.includes(number) ? "line now" : "line", text);
      line.dataset.number = `${number}`;
    });
    return () => (scroller.scrollTop = (lines[0] - start - 4) * LINE);
  });
  for (const scroll of scrolls) scroll();
}

// The controls

/** @param {number} step */
function show(step) {
  now = clamp(0, step, lastStep);
  scrub.value = `${now}`;
  byId("position").textContent = `step ${now + 1} of ${lastStep + 1}`;
  byId("caption").textContent = story.steps[now].caption;
  drawNetwork();
  followChart();
  drawSources();
}

function pause() {
  clearInterval(player);
  player = undefined;
  byId("play").textContent = "Play";
}

function play() {
  if (now === lastStep) show(0);
  clearInterval(player);
  const advance = () => (now < lastStep ? show(now + 1) : pause());
  player = setInterval(advance, 1000 / Number(speed.value));
  byId("play").textContent = "Pause";
}

/** @param {number} step */
function jump(step) {
  pause();
  show(step);
}

/** `page.html#12` opens at step 12. */
function jumpToAddress() {
  jump((Number.parseInt(location.hash.slice(1), 10) || 1) - 1);
}

function connectControls() {
  /** @type {[string, string, () => void][]} */
  const actions = [
    ["first", "Home", () => jump(0)],
    ["back", "ArrowLeft", () => jump(now - 1)],
    ["play", " ", () => (player === undefined ? play() : pause())],
    ["next", "ArrowRight", () => jump(now + 1)],
    ["last", "End", () => jump(lastStep)],
  ];
  for (const [button, , action] of actions) byId(button).addEventListener("click", action);
  addEventListener("keydown", (event) => {
    const action = actions.find(([, key]) => key === event.key)?.[2];
    if (!action || event.altKey || event.ctrlKey || event.metaKey || event.target === speed) return;
    event.preventDefault();
    action();
  });
  scrub.max = `${lastStep}`;
  scrub.addEventListener("input", () => jump(Number(scrub.value)));
  speed.addEventListener("change", () => player !== undefined && play());
  byId("chart-scroller").addEventListener("scroll", drawChart);
  addEventListener("resize", () => show(now));
  addEventListener("hashchange", jumpToAddress);
}

document.title = `${story.title}: CaMPL trace`;
byId("title").textContent = story.title;
byId("outcome").textContent = story.outcome;
byId("outcome").classList.toggle("incomplete", !story.complete);
if (lastStep >= 0) {
  byId("chart-rows").style.height = `${HEADING + (lastStep + 2) * ROW}px`;
  connectControls();
  jumpToAddress();
}
