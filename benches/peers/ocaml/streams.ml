type 'a stream = { head : unit -> 'a; tail : unit -> 'a stream }

let rec iterate (f : 'a -> 'a) (x : 'a) : 'a stream =
  { head = (fun () -> x); tail = (fun () -> iterate f (f x)) }

let rec map (f : 'a -> 'b) (s : 'a stream) : 'b stream =
  { head = (fun () -> f (s.head ())); tail = (fun () -> map f (s.tail ())) }

let rec filter (keep : 'a -> bool) (s : 'a stream) : 'a stream =
  if keep (s.head ()) then { head = s.head; tail = (fun () -> filter keep (s.tail ())) }
  else filter keep (s.tail ())

let rec add (s : int stream) (t : int stream) : int stream =
  { head = (fun () -> s.head () + t.head ()); tail = (fun () -> add (s.tail ()) (t.tail ())) }

let compose (f : 'b -> 'c) (g : 'a -> 'b) (x : 'a) : 'c = f (g x)
let is_even (x : int) : bool = x land 1 = 0

let rec sum_first (n : int) (s : int stream) (sum : int) : int =
  if n = 0 then sum else sum_first (n - 1) (s.tail ()) (sum + s.head ())

let mix (s : int stream) : int stream =
  add (filter is_even (map (compose (( + ) 1) (( * ) 3)) s)) (map (( * ) 2) s)

let () = Printf.printf "%d\n" (sum_first (read_int ()) (mix (iterate (( + ) 1) 0)) 0)
