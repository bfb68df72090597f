type json =
  | Null
  | Flag of bool
  | Num of int
  | Str of string
  | Arr of json list
  | Obj of (string * json) list

let next (seed : int) : int = ((seed * 48271) + 11) mod 2147483647
let mix (hash : int) (x : int) : int = ((hash * 31) + x) mod 1000000007

let rec make (depth : int) (s : int) : json =
  if depth = 0 then
    match s mod 4 with
    | 0 -> Null
    | 1 -> Flag (s mod 8 = 1)
    | 2 -> Num (s mod 100000)
    | _ -> Str ("item number " ^ string_of_int (s mod 1000))
  else
    let count = 2 + (s / 2 mod 4) and part i = make (depth - 1) (next (s + i + 1)) in
    if s mod 2 = 0 then Arr (List.init count part)
    else Obj (List.init count (fun i -> ("field" ^ string_of_int (i + 1), part i)))

let rec render : json -> string = function
  | Null -> "null"
  | Flag b -> if b then "true" else "false"
  | Num n -> string_of_int n
  | Str s -> "\"" ^ s ^ "\""
  | Arr xs -> "[" ^ String.concat "," (List.map render xs) ^ "]"
  | Obj fs -> "{" ^ String.concat "," (List.map (fun (k, v) -> "\"" ^ k ^ "\":" ^ render v) fs) ^ "}"

let quoted (text : string) (start : int) : string * int =
  let stop = String.index_from text start '"' in
  (String.sub text start (stop - start), stop + 1)

let rec digits (text : string) (i : int) (n : int) : json * int =
  if i < String.length text && '0' <= text.[i] && text.[i] <= '9' then
    digits text (i + 1) ((10 * n) + Char.code text.[i] - 48)
  else (Num n, i)

let rec value (text : string) (i : int) : json * int =
  match text.[i] with
  | 'n' -> (Null, i + 4)
  | 't' -> (Flag true, i + 4)
  | 'f' -> (Flag false, i + 5)
  | '"' ->
      let s, i = quoted text (i + 1) in
      (Str s, i)
  | '[' ->
      let xs, i = items text (i + 1) in
      (Arr xs, i)
  | '{' ->
      let fs, i = fields text (i + 1) in
      (Obj fs, i)
  | _ -> digits text i 0

and items (text : string) (i : int) : json list * int =
  let x, i = value text i in
  let xs, i = if text.[i] = ',' then items text (i + 1) else ([], i + 1) in
  (x :: xs, i)

and fields (text : string) (i : int) : (string * json) list * int =
  let k, i = quoted text (i + 1) in
  let v, i = value text (i + 1) in
  let fs, i = if text.[i] = ',' then fields text (i + 1) else ([], i + 1) in
  ((k, v) :: fs, i)

let hash_text : int -> string -> int = String.fold_left (fun h c -> mix h (Char.code c))

let rec hash (h : int) : json -> int = function
  | Null -> mix h 1
  | Flag b -> mix h (if b then 2 else 3)
  | Num n -> mix h n
  | Str s -> hash_text h s
  | Arr xs -> List.fold_left hash (mix h 4) xs
  | Obj fs -> List.fold_left (fun g (k, v) -> hash (hash_text g k) v) (mix h 5) fs

let json (n : int) : int =
  List.fold_left (fun h i -> hash h (fst (value (render (make 6 (next i))) 0))) 0 (List.init n succ)

let () = Printf.printf "%d\n" (json (read_int ()))
