(* Reads what runs.c prints, and fails unless the model extracted from Coq, on the same schedule,
   makes the same accesses in the same order, with the same values and results. *)
open Model

let rec nat n = if n = 0 then O else S (nat (n - 1))
let rec int = function O -> 0 | S n -> 1 + int n

let tuned length size = shipped true (nat length) false (size = 4) (fun _ -> nat 1)
let tuning = ref (tuned 0 0)
let world = ref (empty_world !tuning)

(* The calls under way, with the one that is running first. *)
let running = ref []
let first_running = ref None

let occur event =
  match happen !tuning !world event, !running with
  | Some next, [] -> world := next
  | Some next, name :: _ -> world := next; first_running := call_named next name
  | None, _ -> failwith "the model does not allow this"

let call () = Option.get !first_running
let store () = !world.stores (call ()).array.store_of
let step () = occur (Step (List.hd !running))

(* ---- The model's accesses and memory, in the words of trace.c ---- *)

let ring kind field entry = (kind, field, int (slot !tuning entry))
let count kind version =
  if version = O then (kind, "first_handles", 0) else ring kind "handles" version

let describe = function
  | LoadValue index -> ("load", "values", int index)
  | LoadHead -> ("load", "head", 0)
  | LoadIndex entry -> ring "load" "indices" entry
  | LoadOld entry -> ring "load" "olds" entry
  | LoadLink entry -> ring "load" "links" entry
  | LoadLog index -> ("load", "logs", int index)
  | LoadLimit -> ("load", "limit", 0)
  | LoadFiled -> ("load", "filed", 0)
  | LoadQuickLimit -> ("load", "quick_limit", 0)
  | LoadEpoch -> ("load", "epoch", 0)
  | LoadReserveShift -> ("load", "reserve_shift", 0)
  | LoadHandles version -> count "load" version
  | LoadRingHandles version -> ring "load" "handles" version
  | LoadPins -> ("load", "pins", 0)
  | LoadHistory -> ("load", "history", 0)
  | Write (StoreValue (index, _)) -> ("store", "values", int index)
  | Write (StoreHead _) -> ("store", "head", 0)
  | Write (StoreIndex (entry, _)) -> ring "store" "indices" entry
  | Write (StoreOld (entry, _)) -> ring "store" "olds" entry
  | Write (StoreLink (entry, _, _)) -> ring "store" "links" entry
  | Write (StoreLog (index, _)) -> ("store", "logs", int index)
  | Write (StoreLimit _) -> ("store", "limit", 0)
  | Write (StoreFiled _) -> ("store", "filed", 0)
  | Write (StoreQuickLimit _) -> ("store", "quick_limit", 0)
  | Write (StoreEpoch _) -> ("store", "epoch", 0)
  | Write (StoreReserveShift _) -> ("store", "reserve_shift", 0)
  | ClaimHead _ -> ("cas", "head", 0)
  | StoreHandles (version, _) -> count "store" version
  | AddHandle version | SubHandle version -> count "add" version
  | Pin | Unpin -> ("add", "pins", 0)
  | InstallHistory -> ("cas", "history", 0)
  | LoadFloor | LoadRank _ | LoadDebt | Write (StoreFloor _ | StoreRank _ | StoreDebt _)
  | MakeHandle -> ("plain", "", 0)

(* How many pairs of a kind and a field `describe` gives, other than the plain one. *)
let kinds_of_access = 33

let holds field position value =
  let s = store () and at = nat position in
  let f = s.fields_of in
  match field with
  | "history" -> s.has_history = (value <> 0)
  | "head" ->
    value = int f.top + (match f.mark with Leaf -> 0 | Busy -> 1 lsl 30 | Idle -> 1 lsl 31)
  | "links" -> let previous, skip = f.links at in value = int previous + (int skip lsl 32)
  | _ ->
    value = int (match field with
      | "values" -> f.values at
      | "indices" -> f.indices at
      | "olds" -> f.olds at
      | "logs" -> f.logs at
      | "handles" -> s.handles at
      | "first_handles" -> s.handles !tuning.slots
      | "limit" -> f.limit
      | "filed" -> f.filed
      | "quick_limit" -> f.quick_limit
      | "epoch" -> f.epoch
      | "reserve_shift" -> f.reserve_shift
      | "pins" -> s.pins
      | _ -> failwith "the model has no such field")

(* ---- Every way in which the two may differ ---- *)

let is_left_out field = List.mem field [ "references"; "room"; "rewinds" ]

(* Steps of the model that trace.c cannot be relied on to see. All are the writer's. *)
let is_unseen access next =
  match access, next with
  | LoadValue _, Access (Write (StoreOld _), _) -> true (* element_store's source *)
  | LoadOld _, Access (Write (StoreValue _), _) -> true
  | LoadFiled, Access (Write (StoreQuickLimit _), _) -> true (* an argument, so in either order *)
  | _ -> describe access = ("plain", "", 0)

(* Loads that only the C makes, and what the model is about to do then. *)
let is_extra_load field rest =
  match field, rest with
  | "history", _ -> true (* the pointer, again *)
  | "head", Access (LoadHistory, _) -> true (* is_only_version *)
  | "indices", Access (LoadLog _, _) -> true (* to prefetch *)
  | "reserve_shift", Access (InstallHistory, _) -> true (* for the first limit *)
  | "filed", Access ((LoadLimit | Write (StoreQuickLimit _)), _) -> true (* that argument *)
  | _ -> false

(* ---- Replaying ---- *)

let rec take_unseen_steps () =
  match (call ()).rest with
  | Access (access, k) when is_unseen access (k (reply !tuning access (store ()))) ->
    step (); take_unseen_steps ()
  | _ -> ()

let matched = Hashtbl.create 64
let steps = ref 0

let replay_access kind field position value =
  (match (call ()).rest with
   | Access (access, _) when describe access = (kind, field, position) ->
     step (); incr steps; Hashtbl.replace matched (kind, field) ()
   | rest when kind = "load" && is_extra_load field rest -> ()
   | Access (access, _) ->
     let kind, field, position = describe access in
     failwith (Printf.sprintf "the model's next step is %s %s %d" kind field position)
   | _ -> failwith "the model has no step left");
  if not (holds field position value) then failwith "the model has another value there";
  take_unseen_steps ()

let replay_begin name handle index number =
  let operation = List.assoc name
    [ "get", Get index; "read", Read (index, number); "set", Set_ (index, number);
      "update", Update (index, number); "retain", Retain; "release", Release ] in
  running := !world.next_name :: !running;
  occur (Begin (operation, handle))

let replay_end words =
  let range elements first count =
    List.init (int count) (fun k -> string_of_int (int (elements (nat (int first + k))))) in
  let expected =
    match (call ()).rest, (call ()).operation_of with
    | Return (Element x), _ -> [ "elements"; string_of_int (int x) ]
    | Return (Elements out), Read (first, count) -> "elements" :: range out first count
    | Return (Version version), _ -> [ "version"; string_of_int (int version) ]
    | Return (Copy elements), _ -> "copy" :: range elements O !tuning.array_length
    | Return Nothing, _ -> [ "nothing" ]
    | _ -> failwith "the model's call has not returned" in
  if words <> expected then failwith ("the model returns " ^ String.concat " " expected);
  let name = List.hd !running in
  running := List.tl !running;
  occur (End name)

let finish () =
  if Hashtbl.length matched <> kinds_of_access then
    failwith (Printf.sprintf "the runs made %d kinds of access, not %d" (Hashtbl.length matched)
                kinds_of_access);
  Printf.printf "replay: the C agrees with the model on %d accesses\n" !steps;
  exit 0

let replay line =
  let number word = nat (int_of_string word) in
  match String.split_on_char ' ' line with
  | [ "case"; length; size ] ->
    tuning := tuned (int_of_string length) (int_of_string size);
    world := empty_world !tuning;
    occur (New Fun.id)
  | [ "begin"; name; handle; index; n ] ->
    replay_begin name (number handle) (number index) (number n)
  | "end" :: words -> replay_end words
  | [ "finished" ] -> finish ()
  | [ kind; field; position; value ] ->
    if not (is_left_out field) then
      replay_access kind field (int_of_string position) (int_of_string value)
  | _ -> print_endline line

let rec replay_from number =
  match input_line stdin with
  | exception End_of_file -> prerr_endline "replay: the runs did not finish"; exit 1
  | line ->
    match replay line with
    | () -> replay_from (number + 1)
    | exception Failure why ->
      Printf.eprintf "replay: line %d is `%s`, but %s\n" number line why; exit 1

let () = replay_from 1
