//! Matching the effects that a resumed program asks for with those that the journal has.

use std::collections::{BTreeMap, VecDeque};

use super::steps::Step;
use super::{Effect, Nature, Progress, Record, Strand};
use crate::value::Outcome;

/// Steps of an earlier process that this one has yet to reach.
#[derive(Default)]
pub struct Replay {
    /// None is empty.
    strands: BTreeMap<Strand, VecDeque<Step>>,
    /// Unfinished steps that an edited program has done without, and the file still has.
    abandoned: Vec<Step>,
    /// The file that the last effect read, if it did.
    just_read: Option<String>,
}

impl Replay {
    pub fn of(steps: Vec<Step>) -> Replay {
        let mut replay = Replay::default();
        steps.into_iter().for_each(|it| replay.strands.entry(it.strand).or_default().push_back(it));
        replay
    }

    pub fn is_empty(&self) -> bool {
        self.strands.is_empty()
    }

    pub fn has(&self, what: &str) -> bool {
        self.strands.values().flatten().any(|step| step.what == what)
    }

    pub fn skip(&mut self, strand: Strand) {
        self.strands.remove(&strand);
    }

    /// What is left of a strand.
    pub fn ahead(&self, strand: Strand) -> impl Iterator<Item = &Step> {
        self.strands.get(&strand).into_iter().flatten()
    }

    pub fn pop_if(&mut self, strand: Strand, test: impl FnOnce(&Step) -> bool) -> Option<Step> {
        let steps = self.strands.get_mut(&strand)?;
        let step = steps.pop_front_if(|step| test(step));
        if steps.is_empty() {
            self.strands.remove(&strand);
        }
        step
    }

    /// Format 1 may have a step for each pass over a table, where one reading is enough.
    fn pass_rereadings(&mut self, next: &str) {
        let read = next.strip_prefix("read ").filter(|_| !self.is_empty()).map(str::to_owned);
        let Some(path) = std::mem::replace(&mut self.just_read, read) else { return };
        let passes = ["read", "look at"]
            .map(|verb| Effect::new(Nature::Quick, format!("{verb} {path}")).what);
        let is_pass = |step: &Step| {
            step.details.is_none() && step.what != next && passes.contains(&step.what)
        };
        while self.pop_if(0, is_pass).is_some() {}
    }
}

impl Step {
    fn has_content_of(&self, effect: &Effect) -> bool {
        self.details.as_ref().is_none_or(|it| it.content == effect.content)
    }

    /// It is the look that a builtin takes before it waits or writes.
    fn leads_to(&self, next: &Step) -> bool {
        let pairs =
            [("now", "sleep"), ("store-get", "store-wait"), ("prepare to replace", "write")];
        pairs.iter().any(|(look, act)| {
            self.what.strip_prefix(look).is_some_and(|it| next.what.strip_prefix(act) == Some(it))
        })
    }

    /// It failed or was cut off, and nothing can have come of that which a program must answer for.
    fn is_dispensable(&self) -> bool {
        let Some(details) = &self.details else { return false };
        match self.outline() {
            Some(Record::Begun { .. }) => !details.commits,
            Some(Record::Failed(_)) => !details.leaves_doubt,
            _ => false,
        }
    }
}

impl Progress {
    /// The step that the journal has for this effect, if it has got that far.
    pub(super) fn replayed(&mut self, strand: Strand, effect: &Effect) -> Outcome<Option<Step>> {
        self.replay.pass_rereadings(&effect.what);
        while let Some(step) = self.replay.pop_if(strand, |_| true) {
            // Another release may word the same content otherwise, so only an edit is held to it.
            let is_strict = self.file.is_edited() || step.record.is_empty();
            let reached = match step.what == effect.what {
                true if !is_strict || step.has_content_of(effect) => return Ok(Some(step)),
                true => "gives it other content".to_owned(),
                false => format!("reaches `{}`", effect.what),
            };
            self.do_without(step, &reached)?;
        }
        Ok(None)
    }

    /// Refuses a program that has left steps unreached, and else makes the file its own.
    pub(super) fn finish_replay(&mut self, reached: &str) -> Outcome<()> {
        self.replay.pass_rereadings("");
        while let Some(&strand) = self.replay.strands.keys().next() {
            let step = self.replay.pop_if(strand, |_| true);
            step.map_or(Ok(()), |step| self.do_without(step, reached))?;
        }
        self.file.take_over(None)?;
        for step in std::mem::take(&mut self.replay.abandoned) {
            self.file.write_step(&Step { record: Vec::new(), ..step })?;
        }
        Ok(())
    }

    /// An edit may do without the last effect of a strand if that did not succeed: it is the typo.
    fn do_without(&mut self, step: Step, reached: &str) -> Outcome<()> {
        let is_dispensable = match self.replay.strands.get(&step.strand) {
            None => step.is_dispensable(),
            Some(rest) => rest.len() == 1 && step.leads_to(&rest[0]) && rest[0].is_dispensable(),
        };
        if self.file.is_edited() && is_dispensable {
            self.replay.abandoned.push(step);
        } else if !step.record.is_empty() {
            let refusal = self.file.diverged(&step, reached);
            // Or another strand might find the replay over, and go on to act.
            self.replay.strands.entry(step.strand).or_default().push_front(step);
            return Err(refusal);
        }
        Ok(())
    }
}
