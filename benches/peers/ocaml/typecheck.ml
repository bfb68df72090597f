module Known = Map.Make (Int)

let next (seed : int) : int = ((seed * 48271) + 11) mod 2147483647
let mix (hash : int) (x : int) : int = ((hash * 31) + x) mod 1000000007

type ty = Number | Truth | Arrow of ty * ty | Pair of ty * ty | Unknown of int

type expr =
  | Literal of int
  | Name of string
  | Lambda of string * expr
  | Call of expr * expr
  | Both of expr * expr
  | If of expr * expr * expr
  | Let of string * expr * expr

type state = { known : ty Known.t; count : int }
type 'a checked = ('a * state, string) result

let ( let* ) = Result.bind

let rec resolve (state : state) (t : ty) : ty =
  match t with
  | Unknown n -> ( match Known.find_opt n state.known with Some found -> resolve state found | None -> t)
  | _ -> t

let rec occurs (state : state) (n : int) (t : ty) : bool =
  match resolve state t with
  | Unknown m -> m = n
  | Arrow (a, b) | Pair (a, b) -> occurs state n a || occurs state n b
  | _ -> false

let solve (n : int) (t : ty) (state : state) : (state, string) result =
  if occurs state n t then Error "a type would contain itself"
  else Ok { state with known = Known.add n t state.known }

let rec unify (one : ty) (other : ty) (state : state) : (state, string) result =
  match (resolve state one, resolve state other) with
  | Number, Number | Truth, Truth -> Ok state
  | Unknown m, Unknown n when m = n -> Ok state
  | Unknown n, t | t, Unknown n -> solve n t state
  | Arrow (a, b), Arrow (c, d) | Pair (a, b), Pair (c, d) ->
      let* state = unify a c state in
      unify b d state
  | _ -> Error "the types differ"

let fresh (state : state) : ty * state = (Unknown state.count, { state with count = state.count + 1 })

let rec infer (scope : (string * ty) list) (e : expr) (state : state) : ty checked =
  match e with
  | Literal _ -> Ok (Number, state)
  | Name x -> (
      match List.find_opt (fun (name, _) -> String.equal name x) scope with
      | Some (_, t) -> Ok (t, state)
      | None -> Error ("unknown name " ^ x))
  | Lambda (x, body) ->
      let a, state = fresh state in
      let* b, state = infer ((x, a) :: scope) body state in
      Ok (Arrow (a, b), state)
  | Call (f, x) ->
      let* tf, state = infer scope f state in
      let* tx, state = infer scope x state in
      let result, state = fresh state in
      let* state = unify tf (Arrow (tx, result)) state in
      Ok (result, state)
  | Both (x, y) ->
      let* a, state = infer scope x state in
      let* b, state = infer scope y state in
      Ok (Pair (a, b), state)
  | If (c, x, y) ->
      let* tc, state = infer scope c state in
      let* state = unify tc Truth state in
      let* a, state = infer scope x state in
      let* b, state = infer scope y state in
      let* state = unify a b state in
      Ok (a, state)
  | Let (x, value, body) ->
      let* t, state = infer scope value state in
      infer ((x, t) :: scope) body state

let rec program (depth : int) (seed : int) : expr =
  if depth = 0 then
    if seed mod 5000 = 0 then Name "typo"
    else if seed mod 2 = 0 then Literal (seed mod 10)
    else Name "count"
  else
    let part i = program (depth - 1) (next (seed + i)) in
    match seed mod 5 with
    | 0 -> If (Call (Name "isZero", part 1), part 2, part 3)
    | 1 -> Let ("total", part 1, Call (Call (Name "plus", Name "total"), part 2))
    | 2 -> Call (Lambda ("count", part 1), part 2)
    | 3 -> Call (Name "first", Both (part 1, part 2))
    | _ -> Call (Call (Name "plus", part 1), part 2)

let built_in : (string * ty) list =
  [
    ("count", Number);
    ("plus", Arrow (Number, Arrow (Number, Number)));
    ("isZero", Arrow (Number, Truth));
    ("first", Arrow (Pair (Number, Number), Number));
  ]

let typecheck (n : int) : int =
  let answer i =
    match infer built_in (program 8 (next i)) { known = Known.empty; count = 0 } with
    | Error message -> String.length message
    | Ok (_, state) -> state.count
  in
  List.fold_left (fun hash i -> mix hash (answer i)) 0 (List.init n succ)

let () = Printf.printf "%d\n" (typecheck (read_int ()))
