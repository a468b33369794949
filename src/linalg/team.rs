//! Threads that stay together for many short jobs. They wait by spinning, since waking a thread takes longer than such
//! a job, and they last only for the call that gathers them.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use super::threads::beside;

/// A waiting thread looks so often before it lets others run, as it must if there are more threads than cores.
const SPINS: usize = 500;

type Work<'a> = &'a (dyn Fn(Member) + Sync);

#[derive(Default)]
pub struct Team {
    /// The helpers that have started.
    helpers: AtomicUsize,
    /// The number of the last job, and that job with its number and the size of the team that it was given to.
    posted: AtomicUsize,
    job: Mutex<Option<(usize, usize, Work<'static>)>>,
    /// The helpers that are still at it.
    busy: AtomicUsize,
    /// The members that wait for the others, and how often all have met.
    waiting: AtomicUsize,
    meetings: AtomicUsize,
    /// The call is over, or a member has panicked.
    dismissed: AtomicBool,
}

/// One thread's place in a job.
#[derive(Clone, Copy)]
pub struct Member<'a> {
    team: &'a Team,
    pub rank: usize,
    pub size: usize,
}

/// Runs when it is dropped, even by a panic.
struct Finally<F: FnMut()>(F);

impl<F: FnMut()> Drop for Finally<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}

fn wait_until(mut is_over: impl FnMut() -> bool) {
    for look in (0..).take_while(|_| !is_over()) {
        if look < SPINS { std::hint::spin_loop() } else { std::thread::yield_now() }
    }
}

impl Team {
    /// Calls `lead` with a team of up to so many threads, this one included.
    pub fn gather<T>(threads: usize, lead: impl FnOnce(&Self) -> T) -> T {
        let team = Self::default();
        beside(threads.saturating_sub(1), &|| team.help(), || {
            let _dismiss = Finally(|| team.dismissed.store(true, Ordering::Release));
            lead(&team)
        })
    }

    /// Calls `work` on every member that has started. Only the thread that gathered the team may do so.
    pub fn run(&self, work: Work) {
        let size = 1 + self.helpers.load(Ordering::Acquire);
        if size == 1 || self.is_dismissed() {
            return self.run_alone(work);
        }
        // SAFETY: the helpers use it only while they are busy, and this call lasts until none is, even if it panics.
        let lasting = unsafe { std::mem::transmute::<Work, Work<'static>>(work) };
        let number = self.posted.load(Ordering::Relaxed) + 1;
        self.busy.store(size - 1, Ordering::Relaxed);
        *self.job.lock().unwrap_or_else(PoisonError::into_inner) = Some((number, size, lasting));
        let _wait = Finally(|| {
            self.dismiss_on_panic();
            wait_until(|| self.busy.load(Ordering::Acquire) == 0);
            *self.job.lock().unwrap_or_else(PoisonError::into_inner) = None;
        });
        self.posted.store(number, Ordering::Release);
        work(Member { team: self, rank: 0, size });
    }

    pub fn run_alone(&self, work: Work) {
        work(Member { team: self, rank: 0, size: 1 });
    }

    fn help(&self) {
        let mut seen = self.posted.load(Ordering::Acquire);
        let rank = 1 + self.helpers.fetch_add(1, Ordering::AcqRel);
        loop {
            // A job that has been posted is done even after a dismissal, since the leader waits for it.
            wait_until(|| self.is_dismissed() || self.posted.load(Ordering::Acquire) > seen);
            let posted = self.posted.load(Ordering::Acquire);
            if posted <= seen {
                return;
            }
            let job = self.job.lock().unwrap_or_else(PoisonError::into_inner);
            let own = job.filter(|&(number, size, _)| number == posted && rank < size);
            drop(job);
            seen = posted;
            if let Some((_, size, work)) = own {
                let _finish = Finally(|| {
                    self.dismiss_on_panic();
                    self.busy.fetch_sub(1, Ordering::Release);
                });
                work(Member { team: self, rank, size });
            }
        }
    }

    fn is_dismissed(&self) -> bool {
        self.dismissed.load(Ordering::Acquire)
    }

    fn dismiss_on_panic(&self) {
        if std::thread::panicking() {
            self.dismissed.store(true, Ordering::Release);
        }
    }
}

impl Member<'_> {
    /// Its share of so many items.
    pub fn share(self, count: usize) -> Range<usize> {
        let end = |rank: usize| (count as u64 * rank as u64 / self.size as u64) as usize;
        end(self.rank)..end(self.rank + 1)
    }

    /// Waits until every member has come here.
    pub fn meet(self) {
        let Team { waiting, meetings, .. } = self.team;
        if self.size == 1 {
            return;
        }
        let before = meetings.load(Ordering::Acquire);
        if waiting.fetch_add(1, Ordering::AcqRel) + 1 == self.size {
            waiting.store(0, Ordering::Relaxed);
            meetings.store(before + 1, Ordering::Release);
        }
        wait_until(|| meetings.load(Ordering::Acquire) != before || self.team.is_dismissed());
    }
}

/// A slice of which each member takes parts of its own.
pub struct Divided<'a, T>(*mut T, usize, std::marker::PhantomData<&'a mut [T]>);

// SAFETY: it hands each item to one thread at a time.
unsafe impl<T: Send> Sync for Divided<'_, T> {}

impl<'a, T> Divided<'a, T> {
    pub fn new(items: &'a mut [T]) -> Self {
        Self(items.as_mut_ptr(), items.len(), std::marker::PhantomData)
    }

    /// # Safety
    /// No other part that is in use may overlap this one.
    pub unsafe fn part(&self, range: Range<usize>) -> &'a mut [T] {
        assert!(range.start <= range.end && range.end <= self.1);
        // SAFETY: it lies inside the slice, and the caller vouches for the rest.
        unsafe { std::slice::from_raw_parts_mut(self.0.add(range.start), range.len()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assemble(team: &Team, size: usize) {
        wait_until(|| team.helpers.load(Ordering::Acquire) + 1 == size);
    }

    #[test]
    fn members_share_the_items_and_wait_for_each_other() {
        let count = AtomicUsize::new(0);
        Team::gather(3, |team| {
            for job in 0..200 {
                if job == 100 {
                    assemble(team, 3);
                }
                team.run(&|member| {
                    count.fetch_add(member.share(10).len(), Ordering::Relaxed);
                    member.meet();
                    assert_eq!(count.load(Ordering::Relaxed), 10 * (job + 1));
                });
            }
        });
    }

    #[test]
    fn a_panic_of_any_member_reaches_the_caller() {
        for culprit in 0..3 {
            let outcome = std::panic::catch_unwind(|| {
                Team::gather(3, |team| {
                    assemble(team, 3);
                    for _ in 0..2 {
                        team.run(&|member| {
                            assert_ne!(member.rank, culprit);
                            member.meet();
                        });
                    }
                });
            });
            assert!(outcome.is_err());
        }
    }
}
