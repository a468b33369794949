//! The answers that a file of format 1 has not taken in, and its tasks.

use super::{keys, span};
use crate::solver::record::{self, Last, List, Loaded, Vector};
use crate::store::require;

/// An answer at an earlier point may be the only one that has shown a function's size.
pub fn primal_sizes(current: &mut keys::Answers, tasks: &keys::Tasks) -> List<'static, Option<usize>> {
    let mut sizes = std::mem::take(&mut current.primal_sizes);
    for site in &tasks.past {
        sizes.iter_mut().zip(&site.answers.primal_sizes).for_each(|(size, other)| *size = size.or(*other));
    }
    List::Loaded(sizes)
}

pub fn round(answers: keys::Answers, n: usize) -> Loaded<record::Round<'static>> {
    let keys::Answers { layout, evaluation, pieces, answered, excluded, failed, .. } = answers;
    require(layout.summands <= layout.components, "there are more summands than components")?;
    let merged = layout.components - layout.summands;
    // A group's cuts are sums of its pieces, and a part that is not answered holds no answer.
    let own = |(part, cut): (usize, keys::Linearization)| {
        let function = part.checked_add(merged).filter(|_| merged == 0 || part >= layout.summands)?;
        let is_given = answered.get(function) == Some(&true) && excluded.binary_search(&function).is_err();
        let keys::Linearization { value, subgradient, value_error, subgradient_error, primal } = cut;
        (is_given && subgradient.length > 0).then_some(Ok(record::Answer {
            function,
            value,
            subgradient,
            value_error,
            subgradient_error,
            primal,
        }))
    };
    let cuts = evaluation.parts.into_iter().enumerate().chain(evaluation.extra).filter_map(own);
    let grouped = pieces.pieces.iter().map(|piece| pieces.answer(piece, n));
    let feasibility_cuts = answers.exclusions.into_iter().map(|keys::Exclusion { function, row, primal }| {
        Ok(record::FeasibilityCut { function, row, margin: 0.0, primal: primal.into() })
    });
    Ok(record::Round {
        cuts: List::gather(cuts.chain(grouped).filter(|_| !failed))?,
        answered: List::Loaded(answered),
        failed,
        minus_infinity: answers.bottomless,
        feasibility_cuts: List::gather(feasibility_cuts)?,
        outside: excluded.into(),
        curvature: evaluation.curvature.into(),
        last: answers.last.filter(|last| !last.attached).map(|last| match last.place.name.as_str() {
            "exclusion" => Last::FeasibilityCut(last.function),
            "nowhere" => Last::Failure(last.function),
            _ => Last::Cut(last.function),
        }),
    })
}

impl keys::Pieces {
    fn answer(&self, piece: &keys::Piece, n: usize) -> Loaded<record::Answer<'static>> {
        let [(first, count), (start, size)] =
            [piece.entries, piece.primal].map(|(start, end)| (start, end.wrapping_sub(start)));
        Ok(record::Answer {
            function: piece.component,
            value: piece.value,
            subgradient: Vector::copy_of(
                n,
                span(&self.index, first, count)?,
                span(&self.entries, first, count)?,
            )?,
            value_error: piece.value_error,
            subgradient_error: piece.subgradient_error,
            primal: Vector::copy_of(size, &[], span(&self.primals, start, size)?)?,
        })
    }
}

pub fn tasks(tasks: keys::Tasks, n: usize) -> Loaded<record::Tasks<'static>> {
    let task = |ticket: &keys::Ticket| {
        let earlier = tasks.past.iter().position(|site| site.number == ticket.site);
        require(earlier.is_some() != (ticket.site == tasks.site), "a task has no point")?;
        let keys::Ticket { serial, function, start, accuracy, cutoff, .. } = *ticket;
        Ok(record::Task { serial, function, earlier, answered_before: start, accuracy, cutoff })
    };
    let earlier = |site: keys::Site| {
        let is_centre = tasks.centre == Some(site.number);
        Ok(record::Earlier { point: site.point.into(), is_centre, answers: round(site.answers, n)? })
    };
    Ok(record::Tasks {
        active: tasks.active,
        issued: tasks.issued,
        answered: tasks.answered,
        outstanding: List::gather(tasks.out.iter().map(task))?,
        selected: tasks.selected.as_ref().map(task).transpose()?,
        earlier: List::gather(tasks.past.into_iter().map(earlier))?,
    })
}
