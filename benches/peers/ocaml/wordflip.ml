let rec flip_lines (n : int) (count : int) : int =
  if n = 0 then count
  else
    let words = String.split_on_char ' ' (input_line stdin) in
    print_string (String.concat " " (List.rev words));
    print_char '\n';
    flip_lines (n - 1) (count + List.length words)

let () = Printf.printf "%d\n" (flip_lines (read_int ()) 0)
