//! Ctrl-C, for work that runs without the interpreter.

use std::ops::ControlFlow;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use pyo3::prelude::*;

use crate::error::Outcome;

/// Taking the GIL from a busy thread costs 5 ms, so signals are looked for no more often than this.
const PERIOD: Duration = Duration::from_millis(50);

/// Runs Python's signal handlers now and then, and keeps what one raises.
pub struct Watch {
    looked: Instant,
    raised: Option<PyErr>,
}

impl Watch {
    pub fn new() -> Self {
        Self { looked: Instant::now(), raised: None }
    }

    /// Breaks once a handler has raised.
    pub fn check(&mut self) -> ControlFlow<()> {
        if self.raised.is_none() && self.looked.elapsed() >= PERIOD {
            self.raised = Python::attach(|py| py.check_signals()).err();
            self.looked = Instant::now();
        }
        if self.raised.is_none() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    /// What a handler raised, which comes before the work's own error.
    pub fn finish(self) -> PyResult<()> {
        self.raised.map_or(Ok(()), Err)
    }
}

/// Waits for `work`, which only reads and cannot be cancelled. Ctrl-C leaves it to end unheard.
pub fn wait_for<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> T + Send + 'static,
) -> Outcome<T> {
    let (sender, answer) = mpsc::channel();
    let worker = thread::Builder::new().spawn(move || drop(sender.send(work())));
    let worker = worker.map_err(PyErr::from)?;
    py.detach(move || {
        loop {
            match answer.recv_timeout(PERIOD) {
                Ok(answer) => return Ok(answer),
                Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())?,
                Err(RecvTimeoutError::Disconnected) => {
                    std::panic::resume_unwind(worker.join().expect_err("it sent no answer"))
                }
            }
        }
    })
}
