module Towns = Map.Make (Int)
module Seen = Set.Make (Int)

let next (seed : int) : int = ((seed * 48271) + 11) mod 2147483647
let mix (hash : int) (x : int) : int = ((hash * 31) + x) mod 1000000007

type graph = (int * int) list Towns.t

let roads_from (n : int) (town : int) : (int * int) list =
  List.init 4 (fun i ->
      let seed = next (next ((5 * town) + i + 1)) in
      (seed mod n, 1 + (seed / n mod 100)))

let roads (graph : graph) (town : int) : (int * int) list =
  Option.value (Towns.find_opt town graph) ~default:[]

type heap = Empty | Node of int * (int * int) * heap * heap

let rank : heap -> int = function Empty -> 0 | Node (r, _, _, _) -> r

let node (item : int * int) (a : heap) (b : heap) : heap =
  if rank a >= rank b then Node (rank b + 1, item, a, b) else Node (rank a + 1, item, b, a)

let rec meld (one : heap) (other : heap) : heap =
  match (one, other) with
  | Empty, h | h, Empty -> h
  | Node (_, x, a, b), Node (_, y, c, d) ->
      if fst x <= fst y then node x a (meld b other) else node y c (meld one d)

let rec dijkstra (graph : graph) (heap : heap) (settled : int Towns.t) : int Towns.t =
  match heap with
  | Empty -> settled
  | Node (_, (_, town), a, b) when Towns.mem town settled -> dijkstra graph (meld a b) settled
  | Node (_, (distance, town), a, b) ->
      let offer heap (goal, miles) = meld (Node (1, (distance + miles, goal), Empty, Empty)) heap in
      dijkstra graph (List.fold_left offer (meld a b) (roads graph town)) (Towns.add town distance settled)

let rec layers (graph : graph) (frontier : int list) (seen : Seen.t) : int list =
  if frontier = [] then []
  else
    let visit (found, known) town =
      if Seen.mem town known then (found, known) else (town :: found, Seen.add town known)
    in
    let neighbours = List.concat_map (fun town -> List.map fst (roads graph town)) frontier in
    let later, seen = List.fold_left visit ([], seen) neighbours in
    List.length frontier :: layers graph later seen

let paths (n : int) : int =
  let graph = Towns.of_seq (List.to_seq (List.init n (fun town -> (town, roads_from n town)))) in
  let distances = dijkstra graph (Node (1, (0, 0), Empty, Empty)) Towns.empty in
  let hash = Towns.fold (fun _ distance hash -> mix hash distance) distances 0 in
  List.fold_left mix hash (layers graph [ 0 ] (Seen.singleton 0))

let () = Printf.printf "%d\n" (paths (read_int ()))
