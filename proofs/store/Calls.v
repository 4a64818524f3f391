(* From one call to all of them: each call's guarantee is what every other call relies on. *)
From PFA.Store Require Export Sets.

Section calls.
  Context {T : tuning}.
  Implicit Types (σ : state) (w : world) (c : call) (h : handle).

  Definition promise {C : caller} op m result σ :=
    match op, result with
    | Get i, Element x => x = m i
    | Read first count, Elements out => right_range m first count out
    | (Set_ i x | Update i x), _ => made m i x result σ
    | Retain, Version v => holds σ me v m
    | Release, Nothing => True
    | _, _ => False
    end.

  Lemma code_safe {C : caller} op v m σ : given ≠ me → owns = consumes op → holder v m σ →
    safe (code_of op v) (step_bound op) σ (promise op m).
  Proof.
    intros ???. destruct op; cbn [code_of].
    - run (by apply pfa_get_safe). by intros ?? ->.
    - cbn [step_bound]. run (by apply pfa_store_read_safe). by intros ?? [_ ?].
    - eapply safe_last; [by apply pfa_set_safe| |by intros ?? [? _]].
      unfold step_bound, set_steps, edit_steps, copy_steps. lia.
    - by apply pfa_miss_update_safe.
    - cbn [step_bound]. by run (by apply pfa_handle_retain_safe).
    - cbn [step_bound]. by run (by eapply pfa_handle_release_safe).
  Qed.

  Lemma rely_promise {C : caller} op m result σ σ' :
    rely σ σ' → promise op m result σ → promise op m result σ'.
  Proof. intros ?. destruct op, result; cbn; auto; eapply keeps_holds; eauto; by right. Qed.

  Definition caller_of name c := Build_caller name (argument c) (consumes (operation_of c)).

  Definition usable σ name h := ∃ m, same_elements m (contents h) ∧ holds σ name (version_of h) m.

  Definition on_course σ name c := ∃ m,
    same_elements m (contents (array c)) ∧ in_range (operation_of c) = true ∧
    steps c ≤ step_bound (operation_of c) ∧
    @safe _ (caller_of name c) _ (rest c) (step_bound (operation_of c) - steps c) σ
      (@promise (caller_of name c) (operation_of c) m).

  (* ---- Names: a handle that is being consumed has no other user ---- *)

  Record well_named w : Prop := {
    named_handle name h : pool w !! name = Some h →
      store_of h < store_count w ∧ name < next_name w ∧ calls w !! name = None;
    named_call name c : calls w !! name = Some c →
      store_of (array c) < store_count w ∧ name < next_name w ∧ argument c < next_name w ∧
      calls w !! argument c = None;
    named_consumed name c : calls w !! name = Some c → consumes (operation_of c) = true →
      pool w !! argument c = None ∧
      ∀ name' c', calls w !! name' = Some c' → argument c' = argument c → name' = name;
  }.

  Lemma happen_cases w e w' (P : world → Prop) : happen w e = Some w' →
    (∀ elements, P (add_store (use_name w) (next_name w) elements elements)) →
    (∀ op name h, pool w !! name = Some h → in_range op = true →
       (consumes op = true → unborrowed w name) → P (begin_call w op name h)) →
    (∀ name c (B : Set) (a : access B) k, calls w !! name = Some c → rest c = Access a k →
       P (step_call w name c a k)) →
    (∀ name c result, calls w !! name = Some c → rest c = Return result →
      P (end_call w name c result)) →
    P w'.
  Proof.
    intros Hw' ????. destruct e as [|op name|name|name]; cbn in Hw'.
    - by simplify_eq.
    - destruct (pool w !! name) eqn:?; cbn in Hw'; [case_decide|]; naive_solver.
    - destruct (calls w !! name) as [c|] eqn:?; cbn in Hw'; [destruct (rest c) eqn:?|]; simplify_eq;
        auto.
    - destruct (calls w !! name) as [c|] eqn:?; cbn in Hw'; [destruct (rest c) eqn:?|]; simplify_eq;
        auto.
  Qed.

  (* A name that no handle, call or argument has. *)
  Definition spare_name w name :=
    name < next_name w ∧ calls w !! name = None ∧ unborrowed w name.

  Lemma named_add_handle w name h :
    well_named w → spare_name w name → store_of h < store_count w →
      well_named (add_handle w name h).
  Proof.
    intros [Hpool ? Hconsumed] (? & ? & Hunused) ?. split; cbn; [|done|].
    - intros ?? [[<- <-]|[_ ?]]%lookup_insert_Some; auto.
    - intros ? c Hc ?. rewrite lookup_insert_ne by (by eapply not_eq_sym, Hunused).
      by apply Hconsumed.
  Qed.

  Lemma named_add_store w name elements contents :
    well_named w → spare_name w name → well_named (add_store w name elements contents).
  Proof.
    intros [Hpool Hcalls ?] ?.
    apply (named_add_handle (Build_world _ (S (store_count w)) (pool w) (calls w) (next_name w)));
      [split; cbn; [..|done]|done|cbn; lia].
    - intros ?? (? & ?)%Hpool. auto.
    - intros ?? (? & ?)%Hcalls. auto.
  Qed.

  Lemma named_next w : well_named w → calls w !! next_name w = None.
  Proof. intros [_ Hcalls _]. apply eq_None_ne_Some. intros c ?%Hcalls. lia. Qed.

  Lemma named_happen w e w' : well_named w → happen w e = Some w' → well_named w'.
  Proof.
    intros Hnamed Hw'. pose proof (named_next _ Hnamed).
    destruct Hnamed as [Hpool Hcalls Hconsumed].
    apply (happen_cases _ _ _ _ Hw'); clear Hw'.
    - intros ?. apply named_add_store; [split; cbn; [..|done]|split_and!; cbn; [lia|done|]].
      + intros ?? (? & ? & ?)%Hpool. auto.
      + intros ?? (? & ? & ? & ?)%Hcalls. auto 6.
      + intros ?? ?%Hcalls. lia.
    - intros op name h Hh _ Hunused. destruct (Hpool _ _ Hh) as (? & ? & ?).
      assert (Hfewer :
        ∀ k h', (if consumes op then delete name (pool w) else pool w) !! k = Some h' →
                               pool w !! k = Some h').
      { destruct (consumes op); [by intros ?? [_ ?]%lookup_delete_Some|done]. }
      split; cbn.
      + intros ?? (? & ? & ?)%Hfewer%Hpool. rewrite lookup_insert_ne by lia. auto.
      + intros ?? [[<- <-]|[_ (? & ? & ? & ?)%Hcalls]]%lookup_insert_Some; cbn;
          rewrite lookup_insert_ne by lia; auto 6.
      + intros ? c [[<- <-]|[_ Hc]]%lookup_insert_Some Hconsumes; cbn in *.
        * rewrite Hconsumes, lookup_delete. split; [done|].
          intros ?? [[<- _]|[_ Hc']]%lookup_insert_Some ?; [done|].
          by destruct (Hunused Hconsumes _ _ Hc').
        * destruct (Hconsumed _ _ Hc Hconsumes) as [??]. split.
          -- apply eq_None_ne_Some. intros ? ?%Hfewer. congruence.
          -- intros ?? [[_ <-]|[_ ?]]%lookup_insert_Some; cbn; [congruence|eauto].
    - intros name c B a k Hc _. unfold step_call. set (c' := Build_call _ _ _ _ _).
      assert (Hold : ∀ n d', <[name := c']> (calls w) !! n = Some d' → ∃ d, calls w !! n = Some d ∧
        argument d' = argument d ∧ array d' = array d ∧ operation_of d' = operation_of d).
      { intros ?? [[<- <-]|[_ ?]]%lookup_insert_Some; eauto. }
      split; cbn.
      + intros ?? (? & ? & ?)%Hpool. by rewrite lookup_insert_ne by congruence.
      + intros ?? (d & (? & ? & ? & ?)%Hcalls & -> & -> & _)%Hold.
        by rewrite lookup_insert_ne by congruence.
      + intros ?? (d & Hd & -> & _ & ->)%Hold [??]%(Hconsumed _ _ Hd). split; [done|].
        intros ?? (? & ? & -> & _)%Hold. eauto.
    - intros name c result Hc _. destruct (Hcalls _ _ Hc) as (? & ? & _).
      assert (well_named (with_calls w (delete name (calls w)))).
      { split; cbn.
        - intros ?? (? & ? & ?)%Hpool. rewrite lookup_delete_None. auto.
        - intros ?? [_ (? & ? & ? & ?)%Hcalls]%lookup_delete_Some. rewrite lookup_delete_None.
          auto 6.
        - intros ?? [_ Hd]%lookup_delete_Some [??]%(Hconsumed _ _ Hd). split; [done|].
          intros ?? [_ ?]%lookup_delete_Some. eauto. }
      assert (spare_name (with_calls w (delete name (calls w))) name).
      { split_and!; [done|apply lookup_delete|unfold unborrowed; cbn].
        intros ?? [_ (_ & _ & _ & ?)%Hcalls]%lookup_delete_Some. congruence. }
      destruct result; try done; [by apply named_add_handle|by apply named_add_store].
  Qed.

  (* ---- Ghost state for every store ---- *)

  Record explains (G : nat → state) w : Prop := {
    explains_store s : memory (G s) = stores w s ∧ invariant (G s);
    explains_handle name h : pool w !! name = Some h → usable (G (store_of h)) name h;
    explains_call name c : calls w !! name = Some c → on_course (G (store_of (array c))) name c;
  }.

  Lemma explains_add_store G w name elements contents :
    explains G w → same_elements elements contents →
    (∀ k h, pool w !! k = Some h → store_of h < store_count w) →
    (∀ k c, calls w !! k = Some c → store_of (array c) < store_count w) →
    ∃ G', explains G' (add_store w name elements contents).
  Proof.
    intros [???] ? Hpool Hcalls. exists (put G (store_count w) (fresh_state elements name)).
    split; cbn.
    - intros s. unfold put. case_decide; auto using fresh_invariant.
    - intros ?? [[<- <-]|[_ Hh]]%lookup_insert_Some; cbn.
      + rewrite put_same. exists elements. split; [done|apply fresh_holds].
      + pose proof (Hpool _ _ Hh). rewrite put_other by lia. auto.
    - intros ?? Hc. pose proof (Hcalls _ _ Hc). rewrite put_other by lia. auto.
  Qed.

  Lemma guarantee_rely w name c name' c' σ σ' :
    well_named w → calls w !! name = Some c → calls w !! name' = Some c' → name ≠ name' →
    @guarantee _ (caller_of name c) σ σ' → @rely _ (caller_of name' c') σ σ'.
  Proof.
    intros [_ Hcalls Hconsumed] Hc Hc' ??. eapply keeps_fewer; [done|..]; cbn; [| |congruence].
    - intros ? [->| ->] [_ Honly]%(Hconsumed _ _ Hc) Hsame; [by specialize (Honly _ _ Hc' Hsame)|].
      destruct (Hcalls _ _ Hc) as (_ & _ & _ & ?). congruence.
    - intros ? [[_ Honly]%(Hconsumed _ _ Hc') ->] ?. eauto.
  Qed.

  Lemma explains_step G w name c (B : Set) (a : access B) k :
    well_named w → explains G w → calls w !! name = Some c → rest c = Access a k →
    ∃ G', explains G' (step_call w name c a k).
  Proof.
    intros Hnamed [Hstores Hpool Hcalls] Hc Hrest.
    destruct (Hcalls _ _ Hc) as (m & ? & ? & ? & Hsafe).
    rewrite Hrest in Hsafe.
    destruct Hsafe as [? Hsafe], (Hstores (store_of (array c))) as [Hmemory Hinv].
    destruct (Hsafe _ (keeps_refl _ _ _ _ Hinv)) as (_ & σ2 & Heffect & Hguarantee & Hnext).
    rewrite Hmemory in Heffect, Hnext. exists (put G (store_of (array c)) σ2). split; cbn.
    - intros s. unfold put. case_decide; [split; [done|apply Hguarantee]|done].
    - intros n h Hh. unfold put. case_decide as Hsame; [|by apply Hpool].
      destruct (Hpool _ _ Hh) as (m' & ? & Hholds). rewrite Hsame in Hholds. exists m'.
      split; [done|].
      eapply keeps_holds; [done| |done]. cbn. intros [? _]%(named_consumed _ Hnamed _ _ Hc).
      congruence.
    - intros n d [[<- <-]|[? Hd]]%lookup_insert_Some.
      + cbn [array]. rewrite put_same. exists m. cbn [steps operation_of].
        split_and!; [done..|lia|].
        by replace (_ - S (steps c)) with (step_bound (operation_of c) - steps c - 1) by lia.
      + unfold put. case_decide as Hsame; [|by apply Hcalls].
        destruct (Hcalls _ _ Hd) as (m' & ? & ? & ? & Hd'). rewrite Hsame in Hd'. exists m'.
        pose proof (guarantee_rely _ _ _ _ _ _ _ Hnamed Hc Hd ltac:(done) Hguarantee).
        split_and!; [done..|]. eapply safe_stable; [intros ?; by apply rely_promise|done..].
  Qed.

  Lemma same_after_put a b i x : same_elements a b → same_elements (put a i x) (put b i x).
  Proof. intros ? j ?. unfold put. case_decide; auto. Qed.

  Lemma explains_happen G w e w' :
    well_named w → explains G w → happen w e = Some w' → ∃ G', explains G' w'.
  Proof.
    intros Hnamed HG Hw'. pose proof HG as [Hstores Hpool Hcalls].
    apply (happen_cases _ _ _ (λ w', ∃ G', explains G' w') Hw'); clear Hw';
      [..|eauto using explains_step|].
    - intros ?. apply (explains_add_store G); [done..|apply Hnamed|apply Hnamed].
    - intros op name h Hh ? _. exists G. split; cbn; [done|..].
      + destruct (consumes op); [intros ?? [_ ?]%lookup_delete_Some; auto|done].
      + intros ?? [[<- <-]|[_ ?]]%lookup_insert_Some; [|by auto].
        destruct (Hpool _ _ Hh) as (m & ? & ?).
        destruct (named_handle _ Hnamed _ _ Hh) as (_ & ? & _). exists m.
        cbn [steps operation_of rest array].
        split_and!; [done..|lia|]. rewrite Nat.sub_0_r.
        apply code_safe; [cbn; lia|done|split; [apply Hstores|done]].
    - intros name c result Hc Hrest. destruct (Hcalls _ _ Hc) as (m & Hm & _ & _ & Hpromise).
      rewrite Hrest in Hpromise. unfold safe in Hpromise.
      assert (Hended : explains G (with_calls w (delete name (calls w)))).
      { split; [done..|cbn]. intros ?? [_ ?]%lookup_delete_Some. auto. }
      destruct result; eauto; unfold end_call.
      + exists G. split; [done|cbn|apply Hended].
        intros ?? [[<- <-]|[_ ?]]%lookup_insert_Some; [|by auto].
        destruct (operation_of c); try done; eexists; (split; [|exact Hpromise]); cbn;
          auto using same_after_put.
      + apply (explains_add_store G); [done| |apply Hnamed|].
        * destruct (operation_of c); try done; intros j ?; rewrite Hpromise by done;
            by apply same_after_put.
        * cbn. intros ?? [_ ?]%lookup_delete_Some. by eapply (named_call _ Hnamed).
  Qed.

  Theorem reachable_explained w : reachable w → well_named w ∧ ∃ G, explains G w.
  Proof.
    induction 1 as [|w e w' _ (? & G & ?) ?]; [|eauto using named_happen, explains_happen].
    split; [done|]. exists (λ _, fresh_state junk 0). split; [|done..]. auto using fresh_invariant.
  Qed.
End calls.
