(* A run's signs and work in closed form, and that every schedule of a scoped program runs. *)
From PFA.Cost Require Export Schedules Ledgers.

Definition sign_after (s : option bool) (made set : bool) : option bool :=
  match s with
  | Some leaf => Some (leaf && negb set)
  | None => if made then Some (negb set) else None
  end.

Lemma perform_sign σ o leaf σ1 a :
  perform σ o = Some (leaf, σ1) ->
  allowed (known (σ !! a)) (role_of a o) /\
  σ1 !! a = sign_after (σ !! a) (makes a o) (sets a o) /\
  (gets a o || sets a o = true -> leaf = default true (σ !! a)).
Proof.
  assert (Hsame : forall s, s = sign_after s false false) by (by intros [[]|]).
  unfold perform, makes, sets, gets, role_of. intros H.
  destruct o; repeat case_decide; repeat case_match; simplify_map_eq;
    by rewrite ?andb_false_r, ?andb_true_r.
Qed.

Lemma perform_allowed σ o :
  (forall a, allowed (known (σ !! a)) (role_of a o)) -> is_Some (perform σ o).
Proof.
  intros H. destruct o as [made|a i|a made|]; simpl in *; [..|done].
  - specialize (H made). case_decide; by destruct (σ !! made).
  - specialize (H a). case_decide; by destruct (σ !! a).
  - pose proof (H a). specialize (H made). repeat case_decide; by destruct (σ !! a), (σ !! made).
Qed.

Definition runnable (σ : signs) (p : program) : Prop :=
  forall a, scoped a (known (σ !! a)) p.

Lemma runnable_step σ p o p1 :
  runnable σ p -> next p o p1 ->
  exists leaf σ1, perform σ o = Some (leaf, σ1) /\ runnable σ1 p1.
Proof.
  intros Hp Hn. pose proof (fun a => next_scoped a _ _ _ Hn _ (Hp a)) as H.
  destruct (perform_allowed σ o) as [[leaf σ1] Ho]; [apply H|]. exists leaf, σ1. split; [done|].
  intros a. destruct (perform_sign _ _ _ _ a Ho) as (_ & -> & _), (H a) as [_ Ha].
  by destruct (σ !! a), (makes a o).
Qed.

Lemma run_runnable σ p T σ' p' : run σ p T σ' p' -> runnable σ p -> runnable σ' p'.
Proof.
  induction 1 as [|????????? Hn Ho _ IH]; [done|]. intros Hp.
  destruct (runnable_step _ _ _ _ Hp Hn) as (? & ? & Ho' & ?).
  rewrite Ho in Ho'. injection Ho' as _ <-. auto.
Qed.

Lemma schedule_runs p os p' :
  schedule p os p' -> forall σ, runnable σ p -> exists T σ', run σ p T σ' p' /\ T.*1 = os.
Proof.
  induction 1 as [|? o ??? Hn _ IH]; intros σ Hp; [exists [], σ; eauto using run|].
  destruct (runnable_step _ _ _ _ Hp Hn) as (leaf & σ1 & Ho & (T & σ' & ? & <-)%IH).
  exists ((o, leaf) :: T), σ'. eauto using run.
Qed.

Lemma run_schedule σ p T σ' p' : run σ p T σ' p' -> schedule p T.*1 p'.
Proof. induction 1; csimpl; eauto using schedule. Qed.

Lemma run_app σ p T σ1 p1 T' σ2 p2 :
  run σ p T σ1 p1 -> run σ1 p1 T' σ2 p2 -> run σ p (T ++ T') σ2 p2.
Proof. induction 1; simpl; eauto using run. Qed.

Lemma run_signs a σ p T σ' p' :
  run σ p T σ' p' ->
  σ' !! a = sign_after (σ !! a) (existsb (makes a) T.*1) (existsb (sets a) T.*1).
Proof.
  induction 1 as [σ|σ ? o ?????? _ Ho _ ->]; csimpl; [by destruct (σ !! a) as [[]|]|].
  destruct (perform_sign _ _ _ _ a Ho) as (Hok & -> & _).
  repeat destruct (existsb _ _); by_role a o; by destruct (σ !! a) as [[]|].
Qed.

Lemma run_cheap_gets a σ p T σ' p' :
  run σ p T σ' p' -> cheap_gets a T = when (default true (σ !! a)) (early_in a T.*1).
Proof.
  induction 1 as [σ|σ ? o leaf σ1 ? T ?? _ Ho _ IH]; [by destruct (default _ _)|].
  assert (cheap_gets a ((o, leaf) :: T) = when (leaf && gets a o) 1 + cheap_gets a T) as ->.
  { unfold cheap_gets, gets. destruct o, leaf; simpl; by repeat case_decide. }
  rewrite IH. csimpl. destruct (perform_sign _ _ _ _ a Ho) as (Hok & -> & Hleaf).
  by_role a o; destruct (σ !! a) as [[]|], leaf; try done; by discriminate Hleaf.
Qed.

Lemma run_work c U σ p T σ' p' :
  leaf_no_dearer c -> run σ p T σ' p' -> covers U p ->
  trace_work c T +
  Σ a in U, when (default true (σ !! a)) (saving c a (early_in a T.*1) (existsb (sets a) T.*1)) +
  dearest c p' = dearest c p.
Proof.
  intros Hc. unfold dearest, trace_work.
  induction 1 as [σ|σ p o leaf σ1 p1 T ?? Hn Ho _ IH]; intros [HU Hin].
  { rewrite (sum_zero _ U); [done|]. intros. by destruct (default _ _). }
  setoid_rewrite (fun a => next_ever (touches a) _ _ _ eq_refl Hn) in Hin.
  setoid_rewrite orb_true_iff in Hin.
  rewrite (next_tally _ _ _ _ Hn), <- IH by (split; auto).
  rewrite <- (price_and_saving c U o leaf); [|by auto..|].
  2: { intros a Ha. destruct (perform_sign _ _ _ _ a Ho) as [Hok _]. by rewrite Ha in Hok. }
  csimpl. rewrite !Nat.add_assoc. f_equal.
  rewrite (Nat.add_shuffle0 _ _ (sum_list_with _ T)), <- !Nat.add_assoc, <- sum_add. do 2 f_equal.
  apply sum_ext. intros a. destruct (perform_sign _ _ _ _ a Ho) as (Hok & -> & Hleaf).
  generalize (early_in a T.*1), (existsb (sets a) T.*1). intros n s.
  unfold saving. by_role a o; destruct (σ !! a) as [[]|], leaf; simpl in *;
    try lia; try done; by discriminate Hleaf.
Qed.
