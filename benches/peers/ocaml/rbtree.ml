type colour = Red | Black
type tree = Leaf | Node of colour * tree * int * tree

let balance_left (l : tree) (z : int) (d : tree) : tree =
  match l with
  | Node (Red, Node (Red, a, x, b), y, c) | Node (Red, a, x, Node (Red, b, y, c)) ->
      Node (Red, Node (Black, a, x, b), y, Node (Black, c, z, d))
  | _ -> Node (Black, l, z, d)

let balance_right (a : tree) (x : int) (r : tree) : tree =
  match r with
  | Node (Red, Node (Red, b, y, c), z, d) | Node (Red, b, y, Node (Red, c, z, d)) ->
      Node (Red, Node (Black, a, x, b), y, Node (Black, c, z, d))
  | _ -> Node (Black, a, x, r)

let rec descend (k : int) (t : tree) : tree =
  match t with
  | Leaf -> Node (Red, Leaf, k, Leaf)
  | Node (Red, l, x, r) ->
      if k < x then Node (Red, descend k l, x, r)
      else if x < k then Node (Red, l, x, descend k r)
      else t
  | Node (Black, l, x, r) ->
      if k < x then balance_left (descend k l) x r
      else if x < k then balance_right l x (descend k r)
      else t

let blacken : tree -> tree = function
  | Node (Red, l, x, r) -> Node (Black, l, x, r)
  | t -> t

let rec build (n : int) (t : tree) : tree =
  if n = 0 then t else build (n - 1) (blacken (descend n t))

let rec sum_keys : tree -> int = function
  | Leaf -> 0
  | Node (_, l, x, r) -> sum_keys l + x + sum_keys r

let () = Printf.printf "%d\n" (sum_keys (build (read_int ()) Leaf))
