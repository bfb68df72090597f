let mix (hash : int) (x : int) : int = ((hash * 31) + x) mod 1000000007

type vector = { x : float; y : float; z : float }

let vector (x : float) (y : float) (z : float) : vector = { x; y; z }
let plus (a : vector) (b : vector) : vector = vector (a.x +. b.x) (a.y +. b.y) (a.z +. b.z)
let minus (a : vector) (b : vector) : vector = vector (a.x -. b.x) (a.y -. b.y) (a.z -. b.z)
let scale (k : float) (a : vector) : vector = vector (k *. a.x) (k *. a.y) (k *. a.z)
let dot (a : vector) (b : vector) : float = (a.x *. b.x) +. (a.y *. b.y) +. (a.z *. b.z)
let unit (v : vector) : vector = scale (1.0 /. sqrt (dot v v)) v

type ray = { origin : vector; direction : vector }
type shape = Sphere of vector * float | Floor of float
type thing = { shape : shape; colour : vector; shine : float }

let distance_to (ray : ray) : shape -> float option = function
  | Sphere (centre, radius) ->
      let offset = minus centre ray.origin in
      let along = dot offset ray.direction in
      let square = (along *. along) -. dot offset offset +. (radius *. radius) in
      if square < 0.0 || along -. sqrt square < 0.001 then None else Some (along -. sqrt square)
  | Floor height ->
      let distance = (height -. ray.origin.y) /. ray.direction.y in
      if ray.direction.y < 0.0 && distance > 0.001 then Some distance else None

let nearest (ray : ray) (things : thing list) : (float * thing) option =
  let closer best thing =
    match (distance_to ray thing.shape, best) with
    | None, _ -> best
    | Some d, Some (least, _) when least <= d -> best
    | Some d, _ -> Some (d, thing)
  in
  List.fold_left closer None things

let normal_at (point : vector) : shape -> vector = function
  | Sphere (centre, _) -> unit (minus point centre)
  | Floor _ -> vector 0.0 1.0 0.0

let rec trace (depth : int) (things : thing list) (ray : ray) : vector =
  match nearest ray things with
  | None -> vector 0.2 0.3 0.5
  | Some (distance, thing) ->
      let origin = plus ray.origin (scale distance ray.direction) in
      let normal = normal_at origin thing.shape in
      let to_light = { origin; direction = unit (minus (vector 5.0 9.0 (-3.0)) origin) } in
      let shaded = List.exists (fun other -> Option.is_some (distance_to to_light other.shape)) things in
      let light = if shaded then 0.0 else Float.max 0.0 (dot normal to_light.direction) in
      let lit = scale (0.1 +. light) thing.colour in
      let direction = minus ray.direction (scale (2.0 *. dot ray.direction normal) normal) in
      if depth = 0 then lit
      else plus lit (scale thing.shine (trace (depth - 1) things { origin; direction }))

let scene : thing list =
  let ball i =
    let k = float i in
    {
      shape = Sphere (vector (k -. 5.5) (float (i mod 3) -. 0.5) (6.0 +. float (i mod 4)), 0.7);
      colour = vector (0.1 *. k) 0.5 (1.0 -. (0.1 *. k));
      shine = 0.4;
    }
  in
  { shape = Floor (-1.5); colour = vector 0.8 0.8 0.8; shine = 0.2 } :: List.init 10 (fun i -> ball (i + 1))

let raytrace (n : int) : int =
  let across i = (float i /. float n) -. 0.5 in
  let hash = ref 0 in
  for row = 1 to n do
    let line = ref 0 in
    for column = 1 to n do
      let direction = unit (vector (across column) (-.across row) 0.8) in
      let c = trace 3 scene { origin = vector 0.0 0.0 0.0; direction } in
      line := !line + truncate (80.0 *. (c.x +. c.y +. c.z))
    done;
    hash := mix !hash !line
  done;
  !hash

let () = Printf.printf "%d\n" (raytrace (read_int ()))
