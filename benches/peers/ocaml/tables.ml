module Memo = Map.Make (Int)

let next (seed : int) : int = ((seed * 48271) + 11) mod 2147483647
let mix (hash : int) (x : int) : int = ((hash * 31) + x) mod 1000000007

let rec randoms (count : int) (limit : int) (seed : int) : int list =
  if count = 0 then [] else (seed / 7 mod limit) :: randoms (count - 1) limit (next seed)

let common_length (xs : int list) (ys : int list) : int =
  let rec cells (x : int) left ys row =
    match (ys, row) with
    | y :: later, diagonal :: (up :: _ as above) ->
        let here = if x = y then diagonal + 1 else Int.max left up in
        here :: cells x here later above
    | _ -> []
  in
  let first = List.init (List.length ys + 1) (fun _ -> 0) in
  List.nth (List.fold_left (fun row x -> 0 :: cells x 0 ys row) first xs) (List.length ys)

let knapsack (capacity : int) (goods : (int * int) list) : int =
  let best = Array.make (capacity + 1) 0 in
  let consider (weight, worth) =
    for room = capacity downto weight do
      best.(room) <- Int.max best.(room) (best.(room - weight) + worth)
    done
  in
  List.iter consider goods;
  best.(capacity)

let rec chain_length (n : int) (memo : int Memo.t) : int * int Memo.t =
  if n = 1 then (1, memo)
  else
    match Memo.find_opt n memo with
    | Some steps -> (steps, memo)
    | None ->
        let steps, memo = chain_length (if n mod 2 = 0 then n / 2 else (3 * n) + 1) memo in
        (steps + 1, Memo.add n (steps + 1) memo)

let longest_chain (starts : int list) : int =
  let attempt (best, memo) n =
    let steps, memo = chain_length n memo in
    (Int.max best steps, memo)
  in
  fst (List.fold_left attempt (0, Memo.empty) starts)

let tables (n : int) : int =
  let answers i =
    [
      common_length (randoms 600 4 (next i)) (randoms 600 4 (next (i + 1)));
      knapsack 5000 (List.combine (List.map succ (randoms 100 200 (next i))) (randoms 100 500 (next (i + 2))));
      longest_chain (List.init 3001 (fun k -> i + k));
    ]
  in
  List.fold_left mix 0 (List.concat_map answers (List.init n succ))

let () = Printf.printf "%d\n" (tables (read_int ()))
