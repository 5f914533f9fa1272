//! How other threads get work done between two scans.
//!
//! A job brings every buffer that it needs. The scan thread runs it and hands it on to the courier, which wakes the
//! caller, so the scan thread neither allocates nor frees, and takes no lock.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, Thread};
use std::time::Duration;

use rtrb::{Consumer, Producer, RingBuffer};

use super::Refusal;
use super::scan::Scan;
use crate::os;

const QUEUE: usize = 256;
const PATIENCE: Duration = Duration::from_millis(500);

trait Job: Send {
    fn run(&mut self, scan: &mut Scan);
    fn finish(self: Box<Self>);
}

struct Call<S, F> {
    state: S,
    work: fn(&mut S, &mut Scan),
    done: F,
}

impl<S: Send, F: FnOnce(S) + Send> Job for Call<S, F> {
    fn run(&mut self, scan: &mut Scan) {
        (self.work)(&mut self.state, scan);
    }

    fn finish(self: Box<Self>) {
        (self.done)(self.state);
    }
}

const SHUT_DOWN: Refusal = Refusal::Unavailable("the CPU has shut down");

/// The callers' end.
pub(super) struct Link(Mutex<Producer<Box<dyn Job>>>);

/// The scan thread's end.
pub(super) struct Inbox {
    waiting: Consumer<Box<dyn Job>>,
    done: Producer<Box<dyn Job>>,
    courier: Thread,
}

pub(super) fn connect() -> (Link, Inbox) {
    let ((submit, waiting), (done, mut finished)) = (RingBuffer::new(QUEUE), RingBuffer::<Box<dyn Job>>::new(QUEUE));
    let courier = os::spawn("takt-courier", move || {
        loop {
            let last = finished.is_abandoned();
            std::iter::from_fn(|| finished.pop().ok()).for_each(|job| job.finish());
            if last {
                return;
            }
            thread::park_timeout(PATIENCE);
        }
    });
    (Link(Mutex::new(submit)), Inbox { waiting, done, courier: courier.thread().clone() })
}

impl Link {
    fn queue(&self) -> std::sync::MutexGuard<'_, Producer<Box<dyn Job>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_alive(&self) -> bool {
        !self.queue().is_abandoned()
    }

    /// Like [`Link::call`], without waiting. The courier calls `done`, which must not block.
    pub fn post<S: Send + 'static>(
        &self,
        state: S,
        work: fn(&mut S, &mut Scan),
        done: impl FnOnce(S) + Send + 'static,
    ) -> Result<(), Refusal> {
        if !self.is_alive() {
            return Err(SHUT_DOWN);
        }
        let pushed = self.queue().push(Box::new(Call { state, work, done }));
        pushed.map_err(|_| Refusal::Unavailable("too many requests are waiting for the CPU"))
    }

    /// Has the scan thread do `work`, which must not allocate, free or block, and gives `state` back.
    pub fn call<S: Send + 'static>(&self, state: S, work: fn(&mut S, &mut Scan)) -> Result<S, Refusal> {
        let (reply, answer) = mpsc::sync_channel(1);
        self.post(state, work, move |state| _ = reply.send(state))?;
        let mut alive = true;
        loop {
            match answer.recv_timeout(PATIENCE) {
                Ok(state) => return Ok(state),
                Err(RecvTimeoutError::Timeout) if alive => alive = self.is_alive(),
                Err(_) => return Err(SHUT_DOWN),
            }
        }
    }
}

impl Inbox {
    /// Runs one job if there is one, and more while the monotonic clock is before `deadline`.
    pub fn serve(&mut self, scan: &mut Scan, deadline: i64) {
        let mut served = false;
        while !self.done.is_full()
            && (!served || os::monotonic() < deadline)
            && let Ok(mut job) = self.waiting.pop()
        {
            job.run(scan);
            served = self.done.push(job).is_ok();
        }
        if served {
            self.courier.unpark();
        }
    }
}
