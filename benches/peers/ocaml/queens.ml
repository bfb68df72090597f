type board = int list

let rec safe (q : int) (d : int) : board -> bool = function
  | [] -> true
  | r :: rs -> q <> r && q <> r + d && q <> r - d && safe q (d + 1) rs

let rec extend_one (q : int) (board : board) (found : board list) : board list =
  if q = 0 then found
  else if safe q 1 board then extend_one (q - 1) board ((q :: board) :: found)
  else extend_one (q - 1) board found

let rec place (n : int) (row : int) : board list =
  if row = 0 then [ [] ]
  else List.fold_left (fun found board -> extend_one n board found) [] (place n (row - 1))

let () =
  let n = read_int () in
  Printf.printf "%d\n" (List.length (place n n))
