type term =
  | Number of int
  | Variable of int
  | Lambda of term
  | Apply of term * term
  | Plus of term * term
  | Minus of term * term
  | If_less of term * term * term * term

type value = Whole of int | Closure of term * value list

let rec look_up (n : int) : value list -> value = function
  | [] -> Whole 0
  | v :: vs -> if n = 0 then v else look_up (n - 1) vs

let whole : value -> int = function Whole n -> n | _ -> 0

let rec eval (term : term) (scope : value list) : value =
  match term with
  | Number n -> Whole n
  | Variable i -> look_up i scope
  | Lambda body -> Closure (body, scope)
  | Apply (f, x) -> (
      match eval f scope with
      | Closure (body, captured) -> eval body (eval x scope :: captured)
      | other -> other)
  | Plus (a, b) -> Whole (whole (eval a scope) + whole (eval b scope))
  | Minus (a, b) -> Whole (whole (eval a scope) - whole (eval b scope))
  | If_less (a, b, yes, no) ->
      if whole (eval a scope) < whole (eval b scope) then eval yes scope else eval no scope

let recur (k : int) : term = Apply (Apply (Variable 1, Variable 1), Minus (Variable 0, Number k))

let fib (n : int) : term =
  let body = If_less (Variable 0, Number 2, Variable 0, Plus (recur 1, recur 2)) in
  Apply (Apply (Lambda (Apply (Variable 0, Variable 0)), Lambda (Lambda body)), Number n)

let () = Printf.printf "%d\n" (whole (eval (fib (read_int ())) []))
