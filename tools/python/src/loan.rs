//! Lending a borrowed desk to Python, which may keep any object for ever.
//!
//! This is the package's only `unsafe`. The pointer is in the slot only while [`Loan::lend`] holds
//! the borrow, and is used only under the slot's lock, which ending the loan must take.

#![allow(unsafe_code)]

use std::ptr::NonNull;
use std::sync::{Mutex, MutexGuard, PoisonError};

use tapebook_backtest::Desk;

struct Lent(NonNull<Desk<'static>>);

// SAFETY: it stands for a `&mut Desk`, and the bound holds only if that can be sent.
unsafe impl Send for Lent where for<'a> Desk<'a>: Send {}

#[derive(Default)]
pub struct Loan(Mutex<Option<Lent>>);

impl Loan {
    fn slot(&self) -> MutexGuard<'_, Option<Lent>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets [`Loan::with`] reach `desk` until `call` returns or unwinds.
    pub fn lend<T>(&self, desk: &mut Desk<'_>, call: impl FnOnce() -> T) -> T {
        struct End<'a>(&'a Loan);

        impl Drop for End<'_> {
            fn drop(&mut self) {
                *self.0.slot() = None;
            }
        }

        let _end = End(self);
        *self.slot() = Some(Lent(NonNull::from(desk).cast()));
        call()
    }

    /// Uses the desk, if one is lent. `act` must run no Python, which could come back here.
    pub fn with<T>(&self, act: impl for<'a> FnOnce(&mut Desk<'a>) -> T) -> Option<T> {
        let mut slot = self.slot();
        // SAFETY: the slot is full, so `lend` still holds the only other borrow and does not use
        // it. The lock is held until `act` returns, which keeps out other users and the loan's end.
        // `act` must work for any lifetime, so nothing that it borrows from the desk can escape.
        slot.as_mut().map(|Lent(desk)| act(unsafe { desk.as_mut() }))
    }
}
