(* Reads what programs.c prints, and fails unless the evaluator extracted from Coq gives the same
   elements and the same costs for every program. *)
module E = Evaluator

let rec nat n = if n = 0 then E.O else E.S (nat (n - 1))
let rec int = function E.O -> 0 | E.S n -> 1 + int n

let words = ref []

let word () =
  match !words with
  | first :: rest -> words := rest; first
  | [] -> failwith "the line is cut short"

let number () = int_of_string (word ())

let prices () =
  let linear () =
    let constant = number () in
    let slope = number () in
    fun elements -> nat (constant + slope * List.length elements) in
  if word () = "default" then E.library_costs
  else
    let leaf_get = linear () in
    let interior_get = linear () in
    let leaf_set = linear () in
    let interior_set = linear () in
    { E.leaf_get; interior_get; leaf_set; interior_set; new_work = linear () }

(* A piece of a program is a function from what follows it. *)
let act op rest = E.Do (op, fun _ -> rest)
let repeat count piece rest = List.fold_right piece (List.init count Fun.id) rest

let forks = ref 0

let fork left right =
  incr forks;
  let left = left (E.Return E.Unit) and right = right (E.Return E.Unit) in
  fun rest -> E.Fork (left, right, fun _ -> rest)

let rec get_each array first last grain =
  let middle = first + (last - first) / 2 in
  if last - first <= grain then repeat (last - first) (fun k -> act (E.get array (nat (first + k))))
  else fork (get_each array first middle grain) (get_each array middle last grain)

let get_exactly array index element rest =
  E.Do (E.get array (nat index), fun read ->
    if read = E.Number (nat element) then rest else failwith "a get returned the wrong element")

let arrays = Hashtbl.create 64

let make label op =
  (match op with E.OpNew made | E.OpSet (_, made) -> Hashtbl.replace arrays label made | _ -> ());
  act op

let rec sequence () =
  match word () with
  | "end" -> Fun.id
  | name ->
    let first = step name in
    let others = sequence () in
    fun rest -> first (others rest)

and step name =
  let label = number () in
  let source_label = number () in
  let n = number () in
  let value = number () in
  let _consumes = number () in
  let source () = Hashtbl.find arrays source_label in
  let elements () = snd (source ()) in
  let resize elements = make label (E.OpSet (source (), (nat label, elements))) in
  match name with
  | "new" -> make label (E.new0 (nat label) (nat n) (nat value))
  | "copy" -> make label (E.OpNew (nat label, elements ()))
  | "get" -> get_exactly (source ()) n value
  | "set" | "update" -> make label (E.set (nat label) (source ()) (nat n) (nat value))
  | "push" -> resize (elements () @ [ nat value ])
  | "pop" -> resize (List.rev (List.tl (List.rev (elements ()))))
  | "release" -> Fun.id
  | "charge" -> repeat n (fun _ -> act E.OpTick)
  | "par" -> let left = sequence () in fork left (sequence ())
  | "for" -> get_each (source ()) 0 (List.length (elements ())) (max n 1)
  | "nest" -> sequence ()
  | _ -> failwith ("no such step: " ^ name)

let accepted = function Some x -> x | None -> failwith "the evaluator refuses the program"

let compare_case () =
  Hashtbl.reset arrays;
  let costs = prices () in
  let ledger = accepted (E.ledger_after (sequence () (E.Return E.Unit))) in
  forks := 0;
  let figures = accepted (E.measure costs ledger (sequence () (E.Return E.Unit))) in
  let expected = List.map string_of_int (List.map int figures @ [ !forks; 0 ]) in
  if !words <> expected then failwith ("the evaluator says " ^ String.concat " " expected)

let rec compare_all count =
  match input_line stdin with
  | exception End_of_file -> prerr_endline "meter: the programs did not finish"; exit 1
  | "finished" when count > 0 -> Printf.printf "meter: agrees with Coq on %d programs\n" count
  | line ->
    words := String.split_on_char ' ' line;
    if word () <> "case" then (print_endline line; compare_all count)
    else
      match compare_case () with
      | () -> compare_all (count + 1)
      | exception Failure why -> Printf.eprintf "%s\nmeter: %s\n" line why; exit 1

let () = compare_all 0
