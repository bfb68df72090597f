module Customers = Map.Make (Int)

let next (seed : int) : int = ((seed * 48271) + 11) mod 2147483647
let mix (hash : int) (x : int) : int = ((hash * 31) + x) mod 1000000007

type item = int * int * int
type order = { customer : int; paid : bool; items : item list }

let item (seed : int) : item = (seed mod 300, 1 + (seed / 300 mod 5), 100 + (seed / 1500 mod 900))

let order (seed : int) : order =
  let items = List.init (1 + (seed / 200 mod 6)) (fun i -> item (next (seed + i + 1))) in
  { customer = seed mod 200; paid = seed mod 7 <> 0; items }

let sum : int list -> int = List.fold_left ( + ) 0
let total (o : order) : int = List.fold_left (fun t (_, quantity, price) -> t + (quantity * price)) 0 o.items
let revenue (all : order list) : int = all |> List.filter (fun o -> o.paid) |> List.map total |> sum

let bulk_lines (all : order list) : int =
  all |> List.concat_map (fun o -> o.items) |> List.filter (fun (_, quantity, _) -> quantity >= 4) |> List.length

let best_customers (all : order list) : int list =
  let add spending o =
    Customers.update o.customer (fun spent -> Some (total o + Option.value spent ~default:0)) spending
  in
  Customers.bindings (List.fold_left add Customers.empty all)
  |> List.stable_sort (fun (_, a) (_, b) -> Int.compare b a)
  |> List.filteri (fun i _ -> i < 5)
  |> List.map fst

let largest_rise (all : order list) : int =
  let rec rises = function a :: (b :: _ as rest) -> (b - a) :: rises rest | _ -> [] in
  List.fold_left Int.max min_int (rises (List.map total all))

let debts (all : order list) : int =
  snd (List.partition (fun o -> o.paid) all)
  |> List.filter_map (fun o -> if total o > 2000 then Some (total o) else None)
  |> List.sort Int.compare |> List.rev
  |> List.mapi (fun i amount -> (i + 1) * amount)
  |> sum

let orders (n : int) : int =
  let report day =
    let all = List.init 2000 (fun i -> order (next (next ((2000 * day) + i + 1)))) in
    [ revenue all; bulk_lines all; largest_rise all; debts all ] @ best_customers all
  in
  List.fold_left mix 0 (List.concat_map report (List.init n succ))

let () = Printf.printf "%d\n" (orders (read_int ()))
