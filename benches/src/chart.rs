//! The chart: for each workload and peer, a bar for how many times as fast camplc is. The axis
//! is logarithmic, so a loss points left as far as an equal gain points right.

use crate::contender::Contender;
use crate::group::Group;
use crate::report::times;
use crate::trials::Trials;

const WIDTH: f64 = 760.0;
const PLOT_LEFT: f64 = 110.0;
const PLOT_RIGHT: f64 = WIDTH - 100.0;
const PLOT_TOP: f64 = 64.0;
const BAR_HEIGHT: f64 = 13.0;
const GROUP_GAP: f64 = 5.0;
const HEADING_HEIGHT: f64 = 28.0;

/// In the order of `Contender::PEERS`, from a palette that colour-blind readers can tell apart.
const COLOURS: [&str; 4] = ["#0072b2", "#e69f00", "#cc79a7", "#009e73"];

pub fn svg(trials: &Trials) -> String {
    let workloads = Group::ALL.into_iter().flat_map(|g| trials.members(g));
    let groups = workloads.map(|workload| {
        let peers = Contender::PEERS.into_iter().zip(COLOURS);
        let bar = |(peer, colour)| Some((peer, colour, trials.speedup(workload, peer)?));
        (workload, peers.filter_map(bar).collect::<Vec<_>>())
    });
    let groups: Vec<_> = groups.filter(|(_, bars)| !bars.is_empty()).collect();

    let doublings = groups.iter().flat_map(|(_, bars)| bars);
    let doublings = doublings.map(|&(_, _, ratio)| ratio.log2());
    let lowest = doublings.clone().fold(-1.0, f64::min).floor();
    let highest = doublings.fold(1.0, f64::max).ceil();
    let x = |doublings: f64| {
        PLOT_LEFT + (PLOT_RIGHT - PLOT_LEFT) * (doublings - lowest) / (highest - lowest)
    };

    let mut bars = String::new();
    let mut y = PLOT_TOP;
    let mut heading = None;
    for (workload, group) in &groups {
        if heading.replace(workload.group) != Some(workload.group) {
            bars += &text(12.0, y + 16.0, 14, "start", &workload.group.to_string());
            y += HEADING_HEIGHT;
        }
        let middle = y + BAR_HEIGHT * group.len() as f64 / 2.0;
        bars += &text(PLOT_LEFT - 12.0, middle + 4.0, 13, "end", &workload.name);
        for &(peer, colour, ratio) in group {
            let (left, right) = (x(ratio.log2().min(0.0)), x(ratio.log2().max(0.0)));
            bars += &rectangle(left, y, right - left, BAR_HEIGHT - 2.0, colour);
            let label = format!("{} {peer}", times(ratio));
            bars += &text(right + 5.0, y + 9.5, 11, "start", &label);
            y += BAR_HEIGHT;
        }
        y += GROUP_GAP;
    }

    let height = y + 10.0;
    let mut frame = rectangle(0.0, 0.0, WIDTH, height, "white");
    let title = "How many times as fast camplc's executables are";
    frame += &text(WIDTH / 2.0, 26.0, 16, "middle", title);
    for tick in lowest as i32..=highest as i32 {
        let place = x(tick.into());
        let colour = if tick == 0 { "#444" } else { "#e4e4e4" };
        frame += &rectangle(place - 0.5, PLOT_TOP - 6.0, 1.0, y - PLOT_TOP, colour);
        let label = format!("{}×", 2f64.powi(tick));
        frame += &text(place, PLOT_TOP - 12.0, 11, "middle", &label);
    }
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{height}' \
         viewBox='0 0 {WIDTH} {height}' font-family='sans-serif' fill='#222'>\n\
         <title>{title}</title>\n{frame}{bars}</svg>\n"
    )
}

fn rectangle(x: f64, y: f64, width: f64, height: f64, fill: &str) -> String {
    format!("<rect x='{x:.1}' y='{y:.1}' width='{width:.1}' height='{height:.1}' fill='{fill}'/>\n")
}

fn text(x: f64, y: f64, size: u32, anchor: &str, words: &str) -> String {
    format!(
        "<text x='{x:.1}' y='{y:.1}' font-size='{size}' text-anchor='{anchor}'>{words}</text>\n"
    )
}
