(* The orders in which a program's operations can happen, without regard to signs. *)
From PFA.Cost Require Export Footprint.

Inductive schedule : program -> list op -> program -> Prop :=
| schedule_stop p : schedule p [] p
| schedule_step p o p1 os p2 : next p o p1 -> schedule p1 os p2 -> schedule p (o :: os) p2.

Lemma next_value p o p' : next p o p' -> value_of p' = value_of p.
Proof. induction 1; simpl; congruence. Qed.

Lemma next_tally f p o p' : next p o p' -> tally f p = f o + tally f p'.
Proof. induction 1 as [|????? H|????? H|]; simpl; rewrite ?(next_value _ _ _ H); lia. Qed.

Lemma next_ever f p o p' : f OpTick = false -> next p o p' -> ever f p = f o || ever f p'.
Proof.
  intros Hf. induction 1 as [|????? H IH|????? H IH|]; simpl; [done|..|by rewrite Hf].
  all: rewrite IH, (next_value _ _ _ H); destruct (f o); by rewrite ?orb_true_r.
Qed.

Lemma next_early a p o p' :
  next p o p' -> early a p <= when (gets a o) 1 + when (negb (sets a o)) (early a p').
Proof.
  induction 1 as [|l l' r rest o H IH|l r r' rest o H IH|]; simpl; [done|..|done].
  all: rewrite (next_ever (sets a) _ _ _ eq_refl H), (next_value _ _ _ H).
  all: destruct (sets a o); repeat destruct (ever _ _); simpl in *; lia.
Qed.

Lemma scoped_by_sibling a known made p :
  scoped a known p -> (made = true -> ever (makes a) p = false) -> scoped a (known || made) p.
Proof.
  destruct known, made; try done. intros Hs Hm. apply untouched, unknown_is_untouched; auto.
Qed.

Lemma next_scoped a p o p' : next p o p' -> forall known,
  scoped a known p -> allowed known (role_of a o) /\ scoped a (known || makes a o) p'.
Proof.
  induction 1 as [|l l' r rest o H IH|l r r' rest o H IH|]; intros known; simpl;
    [done|..|rewrite !orb_false_r; naive_solver].
  all: rewrite (next_ever (makes a) _ _ _ eq_refl H), (next_value _ _ _ H).
  - intros ([Ho Hl]%IH & Hr & Hone & Hk). split_and!; [done|done|apply scoped_by_sibling|..];
      try done; by destruct known, (makes a o), (ever _ l'), (ever _ r).
  - intros (Hl & [Ho Hr]%IH & Hone & Hk). split_and!; [done|apply scoped_by_sibling|..];
      try done; by destruct known, (makes a o), (ever _ l), (ever _ r').
Qed.

Lemma finished_or_next p : p = Return (value_of p) \/ exists o p', next p o p'.
Proof.
  induction p as [| |l [-> | (?&?&?)] r [-> | (?&?&?)] rest _]; eauto using next.
Qed.

Lemma schedule_value p os p' : schedule p os p' -> value_of p' = value_of p.
Proof. induction 1 as [|????? ?%next_value]; congruence. Qed.

Lemma schedule_tally f p os p' : schedule p os p' -> tally f p = sum_list_with f os + tally f p'.
Proof. induction 1 as [|????? H%(next_tally f)]; simpl; lia. Qed.

Lemma schedule_ever f p os v :
  f OpTick = false -> schedule p os (Return v) -> existsb f os = ever f p.
Proof.
  intros Hf. remember (Return v) as q. induction 1 as [|????? H _ IH]; subst; [done|].
  simpl. by rewrite (next_ever f _ _ _ Hf H), IH.
Qed.

(* The gets of a that come before every set of a, in this one schedule. *)
Fixpoint early_in (a : array) (os : list op) : nat :=
  match os with
  | [] => 0
  | o :: os => when (gets a o) 1 + when (negb (sets a o)) (early_in a os)
  end.

Lemma schedule_early a p os v : schedule p os (Return v) -> early a p <= early_in a os.
Proof.
  remember (Return v) as q. induction 1 as [|? o ??? H%(next_early a) _ IH]; subst; [done|].
  specialize (IH eq_refl). simpl. destruct (sets a o); simpl in *; lia.
Qed.

Lemma early_in_app a os os' :
  early_in a (os ++ os') = early_in a os + when (negb (existsb (sets a) os)) (early_in a os').
Proof. induction os as [|o os IH]; simpl; [done|]. destruct (sets a o); simpl; lia. Qed.

Lemma schedule_app p os p1 os' p2 :
  schedule p os p1 -> schedule p1 os' p2 -> schedule p (os ++ os') p2.
Proof. induction 1; simpl; eauto using schedule. Qed.

Lemma schedule_left l os l' r rest :
  schedule l os l' -> schedule (Fork l r rest) os (Fork l' r rest).
Proof. induction 1; eauto using schedule, next. Qed.

Lemma schedule_right l r os r' rest :
  schedule r os r' -> schedule (Fork l r rest) os (Fork l r' rest).
Proof. induction 1; eauto using schedule, next. Qed.

(* One thread, which at every fork takes the same side first. *)
Fixpoint serial (left_first : bool) (p : program) : list op :=
  match p with
  | Return _ => []
  | Do o rest => o :: serial left_first (rest (result o))
  | Fork l r rest =>
      (if left_first then serial left_first l ++ serial left_first r
       else serial left_first r ++ serial left_first l) ++
      OpTick :: serial left_first (joined l r rest)
  end.

Lemma serial_schedule side p : schedule p (serial side p) (Return (value_of p)).
Proof.
  induction p as [|o rest IH|l IHl r IHr rest IH]; simpl; [by eauto using schedule, next..|].
  eapply schedule_app; [|eapply schedule_step; [apply next_join|apply IH]].
  destruct side; eapply schedule_app; eauto using schedule_left, schedule_right.
Qed.

Lemma serial_ever f side p : f OpTick = false -> existsb f (serial side p) = ever f p.
Proof. intros. by eapply schedule_ever, serial_schedule. Qed.

Notation all_gets a := (tally (fun o => when (gets a o) 1)).

Lemma serial_early a side p : early_in a (serial side p) <= all_gets a p.
Proof.
  rewrite (schedule_tally _ _ _ _ (serial_schedule side p)).
  induction (serial side p) as [|o os IH]; simpl in *; [|destruct (sets a o); simpl]; lia.
Qed.

(* The heart of tightness. A get that some schedule puts after a set comes after it in one of the
   two serial schedules. So, unlike the paper's proof, this one need not choose at each fork. *)
Lemma serial_schedules_cover a p :
  early_in a (serial true p) + early_in a (serial false p) <= all_gets a p + early a p.
Proof.
  induction p as [|o rest IH|l IHl r IHr rest IH]; simpl; [done| |].
  - specialize (IH (result o)). destruct (sets a o); simpl; lia.
  - specialize (IH (Pair (value_of l) (value_of r))).
    rewrite !early_in_app, !existsb_app, !serial_ever by done.
    pose proof (serial_early a true l). pose proof (serial_early a false r).
    destruct (ever _ l), (ever _ r); simpl; lia.
Qed.
