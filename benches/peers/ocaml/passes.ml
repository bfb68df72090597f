module Names = Map.Make (Int)

let next (seed : int) : int = ((seed * 48271) + 11) mod 2147483647
let mix (hash : int) (x : int) : int = ((hash * 31) + x) mod 1000000007

type op = Plus | Times | Less

type term =
  | Literal of int
  | Variable of int
  | Binary of op * term * term
  | If of term * term * term
  | Let of int * term * term

type instruction =
  | Push of int
  | Load of int
  | Apply of op
  | Branch of instruction list * instruction list
  | Slide

let rec random_term (depth : int) (seed : int) : term =
  if depth = 0 then if seed mod 3 = 0 then Literal (seed mod 100) else Variable (seed / 3 mod 4)
  else
    let part i = random_term (depth - 1) (next (seed + i)) in
    match seed mod 7 with
    | 0 -> If (Binary (Less, part 1, Literal 5000), part 2, part 3)
    | 1 -> Let (seed / 7 mod 4, part 1, part 2)
    | 2 -> Let (seed / 7 mod 4, Literal (seed mod 50), part 2)
    | 3 -> Binary (Times, part 1, part 2)
    | _ -> Binary (Plus, part 1, part 2)

let apply (op : op) (a : int) (b : int) : int =
  match op with Plus -> (a + b) mod 10007 | Times -> a * b mod 10007 | Less -> Bool.to_int (a < b)

let rec rename (names : int Names.t) (fresh : int) : term -> term * int = function
  | Literal _ as t -> (t, fresh)
  | Variable x -> (Variable (Option.value (Names.find_opt x names) ~default:x), fresh)
  | Binary (op, a, b) ->
      let a, fresh = rename names fresh a in
      let b, fresh = rename names fresh b in
      (Binary (op, a, b), fresh)
  | If (c, a, b) ->
      let c, fresh = rename names fresh c in
      let a, fresh = rename names fresh a in
      let b, fresh = rename names fresh b in
      (If (c, a, b), fresh)
  | Let (x, value, body) ->
      let value, later = rename names (fresh + 1) value in
      let body, later = rename (Names.add x fresh names) later body in
      (Let (fresh, value, body), later)

let rec simplify (known : int Names.t) : term -> term = function
  | Literal _ as t -> t
  | Variable x as t -> ( match Names.find_opt x known with Some n -> Literal n | None -> t)
  | Binary (op, a, b) -> (
      match (simplify known a, simplify known b) with
      | Literal m, Literal n -> Literal (apply op m n)
      | a, b -> Binary (op, a, b))
  | If (c, a, b) -> (
      match simplify known c with
      | Literal 0 -> simplify known b
      | Literal _ -> simplify known a
      | c -> If (c, simplify known a, simplify known b))
  | Let (x, value, body) -> (
      match simplify known value with
      | Literal n -> simplify (Names.add x n known) body
      | value -> Let (x, value, simplify known body))

let rec mentions (x : int) : term -> bool = function
  | Literal _ -> false
  | Variable y -> x = y
  | Binary (_, a, b) | Let (_, a, b) -> mentions x a || mentions x b
  | If (c, a, b) -> mentions x c || mentions x a || mentions x b

let rec prune : term -> term = function
  | Binary (op, a, b) -> Binary (op, prune a, prune b)
  | If (c, a, b) -> If (prune c, prune a, prune b)
  | Let (x, value, body) ->
      let body = prune body in
      if mentions x body then Let (x, prune value, body) else body
  | leaf -> leaf

let rec position (x : int) : int list -> int = function
  | y :: rest when x <> y -> 1 + position x rest
  | _ -> 0

let rec compile (stack : int list) : term -> instruction list = function
  | Literal n -> [ Push n ]
  | Variable x -> [ Load (position x stack) ]
  | Binary (op, a, b) -> compile stack a @ compile (-1 :: stack) b @ [ Apply op ]
  | If (c, a, b) -> compile stack c @ [ Branch (compile stack a, compile stack b) ]
  | Let (x, value, body) -> compile stack value @ compile (x :: stack) body @ [ Slide ]

let rec execute (code : instruction list) (stack : int list) : int list =
  match (code, stack) with
  | Push n :: code, _ -> execute code (n :: stack)
  | Load i :: code, _ -> execute code (List.nth stack i :: stack)
  | Apply op :: code, b :: a :: stack -> execute code (apply op a b :: stack)
  | Branch (yes, no) :: code, c :: stack -> execute code (execute (if c <> 0 then yes else no) stack)
  | Slide :: code, top :: _ :: stack -> execute code (top :: stack)
  | _ -> stack

let passes (n : int) : int =
  let answer i =
    let term = prune (simplify Names.empty (fst (rename Names.empty 4 (random_term 10 (next i))))) in
    List.hd (execute (compile [ 0; 1; 2; 3 ] term) [ i mod 100; 7; 11; 13 ])
  in
  List.fold_left (fun hash i -> mix hash (answer i)) 0 (List.init n succ)

let () = Printf.printf "%d\n" (passes (read_int ()))
