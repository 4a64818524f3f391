(* A rely-guarantee logic that also counts steps, and the three ways that a step changes state. *)
From PFA.Store Require Export Invariant Statements.

(* The call that is being verified. *)
Class caller := { me : nat; given : nat; owns : bool }.

Section logic.
  Context {T : tuning} {C : caller}.
  Implicit Types (f : fields) (g : ghost) (σ : state).

  Definition rely := keeps (λ h, h = given ∨ h = me) (λ h, owns = true ∧ h = given) (λ c, c = me).
  Definition guarantee := keeps (λ h, owns = true → h ≠ given) (λ h, h ≠ given) (λ c, c ≠ me).

  Lemma rely_refl σ : invariant σ → rely σ σ.
  Proof. apply keeps_refl. Qed.
  Lemma rely_trans σ σ' σ'' : rely σ σ' → rely σ' σ'' → rely σ σ''.
  Proof. apply keeps_trans. Qed.
  Lemma rely_invariant σ σ' : rely σ σ' → invariant σ'.
  Proof. apply keeps_invariant. Qed.
  Lemma rely_epoch σ σ' : rely σ σ' → epoch σ ≤ epoch σ'.
  Proof. by intros (_ & ? & _)%keeps_advances. Qed.

  (* The caller's handle is to version v, whose elements are m. *)
  Definition holder v m σ := invariant σ ∧ holds σ given v m.

  Lemma rely_holder σ σ' v m : rely σ σ' → holder v m σ → holder v m σ'.
  Proof.
    intros ? [_ ?]. split; [by eapply rely_invariant|]. eapply keeps_holds; eauto. by left.
  Qed.

  Definition permitted {B} (a : access B) σ :=
    (writers_only a = true → writer σ = Some me) ∧ has_room a σ.

  (* Whatever the others do from σ on, p keeps the guarantee, and within `budget` steps gives Q. *)
  Fixpoint safe {A} (p : program A) (budget : nat) σ (Q : A → state → Prop) : Prop :=
    match p with
    | Return x => Q x σ
    | Access a k => 0 < budget ∧ ∀ σ1, rely σ σ1 → permitted a σ1 ∧ ∃ σ2,
        memory σ2 = effect a σ1 ∧ guarantee σ1 σ2 ∧ safe (k (reply a σ1)) (budget - 1) σ2 Q
    | Stuck => False
    end.

  Lemma safe_last {A} (p : program A) cost budget σ (P Q : A → state → Prop) :
    safe p cost σ P → cost ≤ budget → (∀ x σ', P x σ' → Q x σ') → safe p budget σ Q.
  Proof.
    revert cost budget σ. induction p as [| B a k IH|]; simpl; auto. intros cost budget σ [? Hp] ??.
    split; [lia|]. intros σ1 (? & σ2 & ? & ? & ?)%Hp. split; [done|]. exists σ2. eauto with lia.
  Qed.

  Lemma safe_bind {A B} (p : program A) (k : A → program B) cost budget σ P Q :
    safe p cost σ P → cost ≤ budget →
    (∀ spare, budget = cost + spare → ∀ x σ', P x σ' → safe (k x) spare σ' Q) →
    safe (bind p k) budget σ Q.
  Proof.
    intros Hp ? Hk. specialize (Hk (budget - cost) ltac:(lia)).
    replace budget with (cost + (budget - cost)) by lia. revert Hk. generalize (budget - cost).
    clear -Hp. intros spare Hk. revert cost σ Hp. induction p as [| B' a k' IH|]; simpl; auto.
    - intros. eapply safe_last; eauto with lia.
    - intros cost σ [? Hp]. split; [lia|]. intros σ1 (? & σ2 & ? & ? & ?)%Hp. split; [done|].
      exists σ2. replace (cost + spare - 1) with (cost - 1 + spare) by lia. auto.
  Qed.

  Lemma safe_assoc {A B D} (p : program A) (k : A → program B) (l : B → program D) budget σ Q :
    safe (x <- p;; bind (k x) l) budget σ Q → safe (bind (bind p k) l) budget σ Q.
  Proof.
    revert budget σ. induction p as [| B' a k' IH|]; simpl; auto. intros budget σ [? Hp].
    split; [done|]. intros σ1 (? & σ2 & ? & ? & ?)%Hp. eauto 6.
  Qed.

  Lemma safe_stable {A} (p : program A) budget σ σ' (Q : A → state → Prop) :
    (∀ x, Q x σ → Q x σ') → rely σ σ' → safe p budget σ Q → safe p budget σ' Q.
  Proof. destruct p; simpl; auto. intros _ ? [??]. eauto using rely_trans. Qed.

  (* What neither side disturbs can be carried round a program. *)
  Lemma safe_frame {A} (F : state → Prop) (p : program A) budget σ Q :
    (∀ σ σ', rely σ σ' ∨ guarantee σ σ' → F σ → F σ') → F σ → safe p budget σ Q →
    safe p budget σ (λ x σ', Q x σ' ∧ F σ').
  Proof.
    intros HF. revert budget σ. induction p as [| B a k IH|]; simpl; auto. intros budget σ ? [? Hp].
    split; [done|]. intros σ1 Hrely. destruct (Hp _ Hrely) as (? & σ2 & ? & ? & ?). eauto 10.
  Qed.

  Lemma safe_once {B} (a : access B) σ (Q : B → state → Prop) :
    (∀ σ1, rely σ σ1 → permitted a σ1 ∧
       ∃ σ2, memory σ2 = effect a σ1 ∧ guarantee σ1 σ2 ∧ Q (reply a σ1) σ2) →
    safe (!a) 1 σ Q.
  Proof. simpl. auto. Qed.

  (* A load that any holder may make. *)
  Definition public_load {B} (a : access B) :=
    writers_only a = false ∧ ∀ s, effect a s = s ∧ has_room a s.

  Lemma safe_load {B} (a : access B) σ :
    public_load a → safe (!a) 1 σ (λ x σ', rely σ σ' ∧ x = reply a σ').
  Proof.
    intros [Hpublic Hload]. apply safe_once. intros σ1 ?. destruct (Hload σ1) as [-> ?].
    split; [split; [congruence|done]|]. exists σ1. split_and!; try done.
    by eapply keeps_refl, rely_invariant.
  Qed.

  (* ---- Changing the writer's fields, or taking or ending the turn ---- *)

  Definition set_fields σ f g w := Build_state (with_fields σ f) g w (holders σ) (pinners σ).

  Lemma guarantee_fields σ f g w :
    invariant σ → writer σ = Some me ∨ writer σ = None → sound f g → advances σ σ f g →
    match w with None => quiet f g | Some _ => mark f ≠ Idle end →
    (has_history σ = false → settled g = 0) → last_epoch g = last_epoch σ ∨ pins σ = 0 →
    (filed f ≠ filed σ → kept σ `min` filed σ ≤ filed f) →
    (∀ v, holders σ v ≠ [] → floor f ≤ v ≤ kept g ∧ meaning g v = meaning σ v ∧
       (leaf f v → leaf σ v ∧ (writer σ = None → owns = true ∧ holders σ v = [given]))) →
    guarantee σ (set_fields σ f g w).
  Proof.
    intros [_ Hheld _ Hpins _ Hfirst] Hwriter ? Hadvances ?? Hlast Hfiled Hkept.
    assert (Hfalls : ∀ v, holders σ v ≠ [] → filed f < filed σ → v ≤ filed f).
    { intros v ?%Hheld. lia. }
    split; try done.
    - split; try done; [intros v Hv; split; [by apply Hkept|by apply Hheld]|].
      destruct Hadvances. cbn. intros ?. apply Hfirst. lia.
    - intros h v Hh Hcounted. split; [done|].
      destruct (Hkept v) as (_ & ? & Hleaf); [by eapply counted_held|]. split; [done|].
      split; [by eapply Hfalls, counted_held|].
      intros [? Honly]%Hleaf. split; [done|]. intros [? Hlist]%Honly. destruct Hcounted as [Hin _].
      rewrite Hlist in Hin. apply elem_of_list_singleton in Hin. tauto.
    - intros h v Hh Hlist. split; [done|].
      destruct (Hkept v) as (_ & ? & Hleaf); [by rewrite Hlist|]. split; [done|].
      split; [apply Hfalls; by rewrite Hlist|].
      intros [? Honly]%Hleaf. split; [done|]. intros [??]%Honly. congruence.
    - intros c ??. destruct Hwriter; congruence.
    - intros c _ Hin. split; [done|]. destruct Hlast as [?|Hzero]; [done|].
      rewrite Hzero in Hpins. destruct (pinners σ); [by apply elem_of_nil in Hin|done].
  Qed.

  (* ---- Changing one version's handles ---- *)

  Definition set_holders σ v names count :=
    Build_state (with_count σ v count) σ (writer σ) (put (holders σ) v names) (pinners σ).

  Lemma count_of_set σ v names count : count_of (set_holders σ v names count) v = count.
  Proof. apply put_same. Qed.

  Lemma cells_apart σ u v :
    invariant σ → holders σ u ≠ [] → floor σ ≤ v < floor σ + slots → u ≠ v →
    handles_of u ≠ handles_of v.
  Proof. intros ? ?%held_range ?? ?%(handles_of_injective (floor σ)); [lia..|done]. Qed.

  Lemma count_of_other σ u v names count :
    invariant σ → holders σ u ≠ [] → floor σ ≤ v < floor σ + slots → u ≠ v →
    count_of (set_holders σ v names count) u = count_of σ u.
  Proof. intros. apply (put_other (handles σ)). by eapply cells_apart. Qed.

  (* σ' need agree with set_holders only on the counts, so the step may also leave them alone. *)
  Lemma guarantee_holders σ σ' v names count :
    invariant σ → floor σ ≤ v < floor σ + slots →
    given ∈ holders σ v ∨ holders σ v = [] ∧ writer σ = Some me →
    (names ≠ [] → v ≤ kept σ ∧ count ≠ 0) →
    (∀ h, (owns = true → h ≠ given) → counted σ h v → h ∈ names ∧ count = 2 * length names + 1) →
    (∃ counts, (∀ cell, counts cell = put (handles σ) (handles_of v) count cell) ∧
       σ' = Build_state (Build_store σ counts (pins σ) (has_history σ)) σ (writer σ)
              (put (holders σ) v names) (pinners σ)) →
    guarantee σ σ'.
  Proof.
    intros Hinv Hv Hright Hnames Hothers (counts & Hcounts & ->).
    assert (Hother : ∀ u, holders σ u ≠ [] → u ≠ v → counts (handles_of u) = count_of σ u).
    { intros. rewrite Hcounts. apply (put_other (handles σ)). by eapply cells_apart. }
    assert (Hsame : counts (handles_of v) = count) by (by rewrite Hcounts, put_same).
    split; try done; [destruct Hinv as [? Hheld ????]; split; try done|..];
      unfold counted, count_of; cbn.
    - intros u. unfold put. case_decide; [subst u; intros ?%Hnames; lia|].
      intros ?. rewrite Hother by done. by apply Hheld.
    - intros ?. rewrite Hcounts, put_other; [auto|]. unfold handles_of, slot.
      case_decide; [lia|]. rewrite Nat.mod_small; lia.
    - intros h u ? Hcounted. split; [|by apply steady_same]. unfold put. case_decide.
      + subst u. rewrite Hsame. by apply Hothers.
      + rewrite Hother; [done|by eapply counted_held|done].
    - intros h u ? Hlist. split; [|by apply steady_same]. rewrite put_other; [done|]. intros ->.
      rewrite Hlist, elem_of_list_singleton in Hright. naive_solver.
    - intros c ??. destruct Hright as [Hin|[??]]; [|congruence].
      assert (holders σ v ≠ []) by (by eapply elem_of_not_nil). split_and!; try done.
      + intros u ?. rewrite put_other; congruence.
      + intros cell Hfree. rewrite Hcounts. by apply put_other, not_eq_sym, Hfree.
  Qed.

  (* ---- Changing the pins, or installing the history ---- *)

  Definition set_extras σ count history names :=
    Build_state (Build_store σ (handles σ) count history) σ (writer σ) (holders σ) names.

  Lemma guarantee_extras σ count history names :
    invariant σ → count = length names → (has_history σ = true → history = true) →
    (∀ c, c ≠ me → c ∈ pinners σ → c ∈ names) → guarantee σ (set_extras σ count history names).
  Proof.
    intros [???? Hhistory ?] ? Hmore ?. split; cbn; auto using advances_refl, steady_same.
    split; try done. cbn. intros ->. apply Hhistory.
    destruct (has_history σ); [by symmetry; auto|done].
  Qed.
End logic.

Global Arguments safe : simpl never.

(* Brings the next access or call of the program to the front. *)
Ltac expose :=
  repeat match goal with
  | |- safe (bind (bind _ _) _) _ _ _ => apply safe_assoc
  | |- safe (bind (Return ?x) ?k) ?n ?σ ?Q => change (safe (k x) n σ Q); cbv beta iota
  | |- safe (Return ?x) _ ?σ ?Q => change (Q x σ); cbv beta
  end.

(* Budgets are equations between sums, so the rest of the context only slows lia down. *)
Ltac spend :=
  repeat match goal with H : ?P |- _ =>
    lazymatch type of P with Prop =>
      lazymatch P with @eq nat _ (_ + _) => fail | _ => clear H end
    end
  end; lia.

(* Runs the next call, whose specification `prove` supplies. *)
Tactic Notation "run" tactic3(prove) :=
  expose;
  lazymatch goal with
  | |- safe (bind _ _) _ _ _ => eapply safe_bind; [prove|first [spend|lia]|intros ? ?; cbv beta]
  | |- _ => eapply safe_last; [prove|first [spend|lia]|cbv beta]
  end.

(* Proves `rely` from a chain of hypotheses. *)
Ltac chain := repeat first [eassumption|eapply rely_trans; [eassumption|]].

Ltac public := split; [reflexivity|split; [reflexivity|exact I]].
