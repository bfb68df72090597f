type tree = Tip | Fork of tree * int * tree

let rec grow (depth : int) (label : int) : tree =
  if depth = 0 then Tip
  else Fork (grow (depth - 1) (label + 1), label, grow (depth - 1) (label + 2))

let rec weigh : tree -> int = function Tip -> 1 | Fork (l, x, r) -> weigh l + x + weigh r

let rec rounds (i : int) (depth : int) (sum : int) : int =
  if i = 0 then sum else rounds (i - 1) depth (sum + weigh (grow depth i))

let () = Printf.printf "%d\n" (rounds 100 (read_int ()) 0)
