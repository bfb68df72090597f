type 'a parser = char list -> ('a * char list) option

let next (seed : int) : int = ((seed * 48271) + 11) mod 2147483647
let mix (hash : int) (x : int) : int = ((hash * 31) + x) mod 1000000007
let succeed (a : 'a) : 'a parser = fun input -> Some (a, input)

let ( >>= ) (p : 'a parser) (f : 'a -> 'b parser) : 'b parser =
 fun input -> match p input with None -> None | Some (a, rest) -> f a rest

let map_result (f : 'a -> 'b) (p : 'a parser) : 'b parser = p >>= fun a -> succeed (f a)

let ( <|> ) (p : 'a parser) (q : 'a parser) : 'a parser =
 fun input -> match p input with None -> q input | result -> result

let satisfy (test : char -> bool) : char parser = function
  | c :: rest when test c -> Some (c, rest)
  | _ -> None

let rec many (p : 'a parser) : 'a list parser = some p <|> succeed []
and some (p : 'a parser) : 'a list parser = p >>= fun a -> map_result (fun others -> a :: others) (many p)

let token (p : 'a parser) : 'a parser =
  p >>= fun a -> map_result (fun _ -> a) (many (satisfy (fun c -> c = ' ')))

let symbol (wanted : char) : char parser = token (satisfy (fun c -> c = wanted))

let chain (operand : 'a parser) (operator : ('a -> 'a -> 'a) parser) : 'a parser =
  let rec more left =
    operator >>= (fun f -> operand >>= fun right -> more (f left right)) <|> succeed left
  in
  operand >>= more

type expr = Number of int | Add of expr * expr | Multiply of expr * expr

let number : expr parser =
  map_result
    (fun digits -> Number (List.fold_left (fun n c -> (10 * n) + Char.code c - 48) 0 digits))
    (token (some (satisfy (fun c -> '0' <= c && c <= '9'))))

let rec expression : expr parser =
 fun input -> chain term (map_result (fun _ a b -> Add (a, b)) (symbol '+')) input

and term : expr parser =
 fun input -> chain factor (map_result (fun _ a b -> Multiply (a, b)) (symbol '*')) input

and factor : expr parser =
 fun input ->
  let bracketed =
    symbol '(' >>= fun _ -> expression >>= fun e -> map_result (fun _ -> e) (symbol ')')
  in
  (number <|> bracketed) input

let rec evaluate : expr -> int = function
  | Number n -> n
  | Add (a, b) -> (evaluate a + evaluate b) mod 1000003
  | Multiply (a, b) -> evaluate a * evaluate b mod 1000003

let before (text : string) (rest : char list) : char list = String.fold_right List.cons text rest

let rec source (depth : int) (seed : int) (rest : char list) : char list =
  if depth = 0 then before (string_of_int (seed mod 1000)) rest
  else
    let operator = if seed mod 2 = 0 then " + " else " * " in
    let right = source (depth - 1) (next (seed + 1)) (if seed mod 3 = 0 then ')' :: rest else rest) in
    let both = source (depth - 1) (next seed) (before operator right) in
    if seed mod 3 = 0 then '(' :: both else both

let combinators (n : int) : int =
  let answer i = match expression (source 7 (next i) []) with Some (e, []) -> evaluate e | _ -> 0 in
  List.fold_left (fun hash i -> mix hash (answer i)) 0 (List.init n succ)

let () = Printf.printf "%d\n" (combinators (read_int ()))
