type vector = { x : float; y : float; z : float }

let vector (x : float) (y : float) (z : float) : vector = { x; y; z }
let plus (a : vector) (b : vector) : vector = vector (a.x +. b.x) (a.y +. b.y) (a.z +. b.z)
let minus (a : vector) (b : vector) : vector = vector (a.x -. b.x) (a.y -. b.y) (a.z -. b.z)
let scale (k : float) (a : vector) : vector = vector (k *. a.x) (k *. a.y) (k *. a.z)
let dot (a : vector) (b : vector) : float = (a.x *. b.x) +. (a.y *. b.y) +. (a.z *. b.z)

type body = { mass : float; position : vector; velocity : vector }

let body (i : int) : body =
  let along k = float (i * k mod 37) -. 18.0 in
  {
    mass = 1.0 +. float (i mod 5);
    position = vector (along 7) (along 11) (along 13);
    velocity = scale 0.01 (vector (along 3) (along 5) (along 17));
  }

let pull (here : vector) (other : body) : vector =
  let offset = minus other.position here in
  let square = dot offset offset +. 0.5 in
  scale (other.mass /. (square *. sqrt square)) offset

let advance (dt : float) (bodies : body list) : body list =
  let move b =
    let add total other = plus total (pull b.position other) in
    let velocity = plus b.velocity (scale dt (List.fold_left add (vector 0.0 0.0 0.0) bodies)) in
    { b with position = plus b.position (scale dt velocity); velocity }
  in
  List.map move bodies

let rec simulate (steps : int) (bodies : body list) : body list =
  if steps = 0 then bodies else simulate (steps - 1) (advance 0.001 bodies)

let energy (b : body) : float = 0.5 *. b.mass *. dot b.velocity b.velocity

let gravity (n : int) : int =
  let bodies = simulate n (List.init 30 (fun i -> body (i + 1))) in
  truncate (1000.0 *. List.fold_left (fun total b -> total +. energy b) 0.0 bodies)

let () = Printf.printf "%d\n" (gravity (read_int ()))
