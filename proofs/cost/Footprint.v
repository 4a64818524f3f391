(* What a program does to one array, whatever the schedule. Values never depend on signs, so a
   program is a fixed series-parallel graph of operations, and both dynamics have closed forms in
   the quantities defined here. *)
From PFA.Cost Require Export Sums Interleaved Evaluator.

Inductive role := Makes | Gets | Sets | Ignores | Clashes.

Definition role_of (a : array) (o : op) : role :=
  match o with
  | OpNew made => if decide (a = made) then Makes else Ignores
  | OpGet b _ => if decide (a = b) then Gets else Ignores
  | OpSet b made =>
      if decide (a = made) then (if decide (a = b) then Clashes else Makes)
      else if decide (a = b) then Sets else Ignores
  | OpTick => Ignores
  end.

Definition makes a o := match role_of a o with Makes => true | _ => false end.
Definition gets a o := match role_of a o with Gets => true | _ => false end.
Definition sets a o := match role_of a o with Sets => true | _ => false end.
Definition touches a o := match role_of a o with Ignores => false | _ => true end.

Fixpoint value_of (p : program) : value :=
  match p with
  | Return v => v
  | Do o rest => value_of (rest (result o))
  | Fork l r rest => value_of (rest (Pair (value_of l) (value_of r)))
  end.

Notation joined l r rest := (rest (Pair (value_of l) (value_of r))) (only parsing).

(* Whether any operation satisfies f, and the sum of f. Joins count as ticks in the sum. *)
Fixpoint ever (f : op -> bool) (p : program) : bool :=
  match p with
  | Return _ => false
  | Do o rest => f o || ever f (rest (result o))
  | Fork l r rest => ever f l || ever f r || ever f (joined l r rest)
  end.

Fixpoint tally (f : op -> nat) (p : program) : nat :=
  match p with
  | Return _ => 0
  | Do o rest => f o + tally f (rest (result o))
  | Fork l r rest => tally f l + tally f r + f OpTick + tally f (joined l r rest)
  end.

(* The gets of a that come before every set of a, in every schedule. *)
Fixpoint early (a : array) (p : program) : nat :=
  match p with
  | Return _ => 0
  | Do o rest => when (gets a o) 1 + when (negb (sets a o)) (early a (rest (result o)))
  | Fork l r rest =>
      when (negb (ever (sets a) r)) (early a l) + when (negb (ever (sets a) l)) (early a r) +
      when (negb (ever (sets a) l || ever (sets a) r)) (early a (joined l r rest))
  end.

Definition allowed (known : bool) (r : role) : Prop :=
  match r with
  | Makes => known = false
  | Gets | Sets => known = true
  | Ignores => True
  | Clashes => False
  end.

(* a is made at most once, and before every use. [known] says whether it exists at the start. *)
Fixpoint scoped (a : array) (known : bool) (p : program) : Prop :=
  match p with
  | Return _ => True
  | Do o rest => allowed known (role_of a o) /\ scoped a (known || makes a o) (rest (result o))
  | Fork l r rest =>
      scoped a known l /\ scoped a known r /\ ever (makes a) l && ever (makes a) r = false /\
      scoped a (known || ever (makes a) l || ever (makes a) r) (joined l r rest)
  end.

Ltac by_role a o := unfold makes, gets, sets, touches in *; destruct (role_of a o) eqn:?.

Lemma known_is_not_made a p : scoped a true p -> ever (makes a) p = false.
Proof.
  induction p as [|o rest IH|l IHl r IHr rest IH]; simpl; [done| |].
  - intros [Ho Hrest]. rewrite (IH _ Hrest). by by_role a o.
  - intros (Hl & Hr & _ & Hrest). by rewrite IHl, IHr, IH.
Qed.

Lemma unknown_is_untouched a p :
  scoped a false p -> ever (makes a) p = false -> ever (touches a) p = false.
Proof.
  induction p as [|o rest IH|l IHl r IHr rest IH]; simpl; [done| |].
  - intros [Ho Hrest] [Hm Hk]%orb_false_iff. rewrite Hm in Hrest.
    rewrite (IH _ Hrest Hk). by by_role a o.
  - intros (Hl & Hr & _ & Hrest) [[Ml Mr]%orb_false_iff Mk]%orb_false_iff.
    rewrite Ml, Mr in Hrest. by rewrite IHl, IHr, IH.
Qed.

Lemma untouched a p :
  ever (touches a) p = false ->
  ever (makes a) p = false /\ ever (sets a) p = false /\ early a p = 0 /\
  forall known, scoped a known p.
Proof.
  induction p as [|o rest IH|l IHl r IHr rest IH]; simpl; [done| |].
  - intros [Ho (-> & -> & -> & ?)%IH]%orb_false_iff. by by_role a o.
  - intros [[(-> & -> & -> & ?)%IHl (-> & -> & -> & ?)%IHr]%orb_false_iff
            (-> & -> & -> & ?)%IH]%orb_false_iff. done.
Qed.

(* The work if every get and set found an interior version, and what an array saves on that. *)
Definition dearest (c : costs) : program -> nat := tally (fun o => price c o false).

Definition saving (c : costs) (a : array) (cheap : nat) (set : bool) : nat :=
  cheap * get_gap c a + when set (set_gap c a).

Definition covers (U : list array) (p : program) : Prop :=
  NoDup U /\ forall a, ever (touches a) p = true -> a ∈ U.

Lemma price_and_saving c U o leaf :
  leaf_no_dearer c -> NoDup U -> (forall a, touches a o = true -> a ∈ U) ->
  (forall a, role_of a o <> Clashes) ->
  price c o leaf + Σ a in U, when leaf (saving c a (when (gets a o) 1) (sets a o)) =
  price c o false.
Proof.
  intros Hc HU Hin Hclash. unfold saving, gets, sets, touches in *.
  destruct leaf; simpl; [|rewrite sum_zero by done; lia].
  destruct o as [made|b i|b made|]; simpl in *.
  1, 4: rewrite sum_zero; [lia|intros; by repeat case_decide].
  all: specialize (Hc b.2); specialize (Hin b); specialize (Hclash b).
  all: rewrite (sum_single _ U b); [|done|apply Hin|intros]; repeat case_decide; try done.
  all: unfold get_gap, set_gap; simpl; lia.
Qed.

Lemma covers_do U o rest :
  covers U (Do o rest) -> (forall a, touches a o = true -> a ∈ U) /\ covers U (rest (result o)).
Proof. unfold covers. simpl. setoid_rewrite orb_true_iff. naive_solver. Qed.

Lemma covers_fork U l r rest :
  covers U (Fork l r rest) -> covers U l /\ covers U r /\ covers U (joined l r rest).
Proof. unfold covers. simpl. do 2 setoid_rewrite orb_true_iff. naive_solver. Qed.

(* Not even a saving on every get makes the work negative. *)
Lemma savings_are_bounded c U p :
  leaf_no_dearer c -> covers U p -> (forall a, exists known, scoped a known p) ->
  Σ a in U, saving c a (tally (fun o => when (gets a o) 1) p) (ever (sets a) p) <= dearest c p.
Proof.
  intros Hc. unfold dearest. induction p as [|o rest IH|l IHl r IHr rest IH]; simpl.
  - intros. by rewrite sum_zero.
  - intros [Ho Hrest]%covers_do Hs.
    rewrite <- (price_and_saving c U o true); [|done|apply Hrest|done|].
    2: { intros a Ha. destruct (Hs a) as (? & H & _). by rewrite Ha in H. }
    etrans; [|apply Nat.add_le_mono; [apply Nat.le_add_l|apply (IH _ Hrest)]].
    2: { intros a. destruct (Hs a). naive_solver. }
    rewrite <- sum_add. apply sum_le. intros a.
    unfold saving. destruct (sets a o), (ever _ _); simpl; lia.
  - intros (Hl & Hr & Hrest)%covers_fork Hs. rewrite Nat.add_shuffle0, Nat.add_1_r. apply le_S.
    etrans; [|repeat apply Nat.add_le_mono; [apply (IHl Hl)|apply (IHr Hr)|apply (IH _ Hrest)]].
    2-4: intros a; destruct (Hs a); naive_solver.
    rewrite <- !sum_add. apply sum_le. intros a.
    unfold saving. repeat destruct (ever _ _); simpl; lia.
Qed.
