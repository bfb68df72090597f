let wrap (x : int) : int = x mod 1000000007

let rec randoms (n : int) (seed : int) : int list =
  if n = 0 then [] else seed :: randoms (n - 1) (wrap ((seed * 48271) + 11))

let rec deal (zs : 'a list) (xs : 'a list) (ys : 'a list) : 'a list * 'a list =
  match zs with [] -> (xs, ys) | z :: zs -> deal zs ys (z :: xs)

let rec merge (left : int list) (right : int list) : int list =
  match (left, right) with
  | [], rest | rest, [] -> rest
  | x :: xs, y :: ys -> if x <= y then x :: merge xs right else y :: merge left ys

let rec sort : int list -> int list = function
  | ([] | [ _ ]) as sorted -> sorted
  | zs ->
      let xs, ys = deal zs [] [] in
      merge (sort xs) (sort ys)

let checksum : int list -> int = List.fold_left (fun sum x -> wrap ((sum * 31) + x)) 0
let () = Printf.printf "%d\n" (checksum (sort (randoms (read_int ()) 42)))
