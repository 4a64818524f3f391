(* A program that never meets an operation that Figure 4 refuses is scoped, and the evaluator
   accepts every scoped program. *)
From PFA.Cost Require Export Runs.

Fixpoint scoped_in (a : array) (known : bool) (os : list op) : Prop :=
  match os with
  | [] => True
  | o :: os => allowed known (role_of a o) /\ scoped_in a (known || makes a o) os
  end.

Lemma safe_schedule a p os p' :
  schedule p os p' -> forall σ, safe σ p -> scoped_in a (known (σ !! a)) os.
Proof.
  induction 1 as [|p o p1 os p2 Hn _ IH]; intros σ Hsafe; [done|].
  destruct (Hsafe _ _ _ _ _ (run_stop σ p) Hn) as [[leaf σ1] Ho].
  destruct (perform_sign _ _ _ _ a Ho) as (Hok & H1 & _). split; [done|].
  replace (known (σ !! a) || makes a o) with (known (σ1 !! a))
    by (rewrite H1; by destruct (σ !! a), (makes a o)).
  apply IH. intros ????? Hrun. eapply Hsafe, run_step; done.
Qed.

Lemma scoped_in_app a os os' : forall known,
  scoped_in a known (os ++ os') ->
  scoped_in a known os /\ scoped_in a (known || existsb (makes a) os) os'.
Proof.
  induction os as [|o os IH]; intros known; simpl; [by rewrite orb_false_r|].
  intros [? [? ?]%IH]. by rewrite orb_assoc.
Qed.

Lemma scoped_in_known a os : scoped_in a true os -> existsb (makes a) os = false.
Proof. induction os as [|o os IH]; simpl; [done|]. intros [? ->%IH]. by by_role a o. Qed.

Lemma scoped_in_unknown a os :
  scoped_in a false os -> existsb (makes a) os = false -> existsb (touches a) os = false.
Proof. induction os as [|o os IH]; simpl; [done|]. intros [? ?]. by_role a o; by auto. Qed.

Notation serials_suffice a p :=
  (forall known, (forall side, scoped_in a known (serial side p)) -> scoped a known p).

(* One serial schedule runs a side before its sibling, and the other after. *)
Lemma side_is_scoped a p side known made :
  serials_suffice a p ->
  scoped_in a known (serial side p) -> scoped_in a (known || made) (serial (negb side) p) ->
  scoped a known p /\ ever (makes a) p && made = false.
Proof.
  intros IH Hbefore Hafter. destruct made.
  - rewrite orb_true_r in Hafter. pose proof (scoped_in_known _ _ Hafter) as Hm.
    rewrite serial_ever in Hm by done. rewrite Hm. split; [|done].
    destruct known; [apply IH; intros []; by destruct side|].
    apply untouched. rewrite <- (serial_ever _ side) by done.
    apply scoped_in_unknown; by rewrite ?serial_ever.
  - rewrite orb_false_r in Hafter. rewrite andb_false_r. split; [|done].
    apply IH. intros []; by destruct side.
Qed.

Lemma serials_are_enough a p : serials_suffice a p.
Proof.
  induction p as [|o rest IH|l IHl r IHr rest IH]; intros known H; [done| |].
  - split; [apply (H true)|]. apply IH. intros side. apply (H side).
  - destruct (scoped_in_app _ _ _ _ (H true)) as [[L1 R1]%scoped_in_app [_ K1]].
    destruct (scoped_in_app _ _ _ _ (H false)) as [[R2 L2]%scoped_in_app [_ K2]].
    fold serial in *. rewrite existsb_app, orb_false_r, !serial_ever in K1 by done.
    rewrite existsb_app, orb_false_r, !serial_ever in K2 by done.
    rewrite serial_ever in R1 by done. rewrite serial_ever in L2 by done.
    destruct (side_is_scoped a l true _ _ IHl L1 L2), (side_is_scoped a r false _ _ IHr R2 R1).
    simpl. split_and!; [done..|]. apply IH. rewrite <- orb_assoc.
    intros []; [done|by rewrite (orb_comm (ever _ l))].
Qed.

Lemma charge_allowed δ o :
  (forall a, allowed (known (δ !! a)) (role_of a o)) -> is_Some (charge δ o).
Proof.
  intros H. destruct o as [made|a i|a made|]; simpl in *; [..|done].
  - specialize (H made). rewrite decide_True in H by done. by destruct (δ !! made).
  - specialize (H a). rewrite decide_True in H by done. by destruct (δ !! a) as [[[]]|].
  - pose proof (H a). specialize (H made).
    destruct (δ !! a) as [[]|], (δ !! made); [|done|..]; by repeat case_decide.
Qed.

Lemma scoped_is_evaluated c p : forall δ,
  (forall a, scoped a (known (δ !! a)) p) -> is_Some (evaluate c δ p).
Proof.
  induction p as [|o rest IH|l IHl r IHr rest IH]; intros δ H; simpl in *; [done| |].
  - destruct (charge_allowed δ o) as [[leaf δ1] Ho]; [apply H|]. rewrite Ho. simpl.
    destruct (IH (result o) δ1) as [K ->]; [|done]. intros a.
    destruct (charge_entry _ _ _ _ a Ho) as (_ & -> & _). rewrite known_after. apply H.
  - destruct (IHl δ) as [L HL], (IHr δ) as [R HR]; [apply H..|]. rewrite HL, HR. simpl.
    pose proof (fun a => proj2 (evaluate_entry c a _ _ _ HL)) as El.
    pose proof (fun a => proj2 (evaluate_entry c a _ _ _ HR)) as Er.
    rewrite decide_True.
    2: { intros a e. rewrite El, Er. intros He Hnew. rewrite Hnew in He |- *.
         destruct (H a) as (_ & _ & Hone & _). simpl in *.
         by destruct (ever (makes a) l), (ever (makes a) r). }
    rewrite (evaluate_answer _ _ _ _ HL), (evaluate_answer _ _ _ _ HR).
    destruct (IH (Pair (value_of l) (value_of r)) (join δ (final L) (final R))) as [K ->]; [|done].
    intros a. destruct (H a) as (? & ? & ? & ?).
    by rewrite join_entry, El, Er, combine_after, known_after, orb_assoc.
Qed.
