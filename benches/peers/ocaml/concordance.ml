module Words = Map.Make (String)

let next (seed : int) : int = ((seed * 48271) + 11) mod 2147483647
let mix (hash : int) (x : int) : int = ((hash * 31) + x) mod 1000000007
let syllables : string array = [| "ka"; "Lo"; "mi"; "ren"; "tu"; "sha"; "Vel"; "on" |]

let word (seed : int) : string =
  let syllable i = syllables.((seed lsr (3 * (i + 1))) mod 8) in
  let stem = String.concat "" (List.init (1 + (seed mod 3)) syllable) in
  if seed mod 11 = 0 then stem ^ "," else stem

let unlines (lines : string list) : string = String.concat "\n" lines ^ "\n"

let page (seed : int) : string =
  let line row = String.concat " " (List.init 10 (fun i -> word (next (next (seed + (10 * row) + i + 1))))) in
  unlines (List.init 200 (fun row -> line (row + 1)))

let pieces (separator : char) (text : string) : string list =
  List.filter (fun piece -> piece <> "") (String.split_on_char separator text)

let normalise (text : string) : string =
  let letters = Buffer.create 16 in
  let keep c = if 'a' <= c && c <= 'z' then Buffer.add_char letters c in
  String.iter (fun c -> keep (Char.lowercase_ascii c)) text;
  Buffer.contents letters

let index (text : string) : int list Words.t =
  let note row places w =
    Words.update (normalise w) (fun rows -> Some (row :: Option.value rows ~default:[])) places
  in
  let note_line (row, places) line = (row + 1, List.fold_left (note row) places (pieces ' ' line)) in
  snd (List.fold_left note_line (1, Words.empty) (pieces '\n' text))

let commonest (count : int) (places : int list Words.t) : string list =
  Words.bindings places
  |> List.map (fun (w, rows) -> (w, List.length rows))
  |> List.stable_sort (fun (_, a) (_, b) -> Int.compare b a)
  |> List.filteri (fun i _ -> i < count)
  |> List.map (fun (w, uses) -> w ^ ": " ^ string_of_int uses)

let wrap (width : int) (all : string list) : string list =
  let finish line = String.concat " " (List.rev line) in
  let rec fill line used = function
    | [] -> [ finish line ]
    | w :: rest when used + String.length w > width -> finish line :: fill [ w ] (String.length w + 1) rest
    | w :: rest -> fill (w :: line) (used + String.length w + 1) rest
  in
  fill [] 0 all

let concordance (n : int) : int =
  let report text =
    unlines (commonest 20 (index text) @ wrap 60 (List.concat_map (pieces ' ') (pieces '\n' text)))
  in
  let digest hash i = String.fold_left (fun h c -> mix h (Char.code c)) hash (report (page (next i))) in
  List.fold_left digest 0 (List.init n succ)

let () = Printf.printf "%d\n" (concordance (read_int ()))
