//! The plugin's side of a solve: wraps a safe [`Solver`] in the C interface.

use std::any::Any;
use std::ffi::CString;
use std::panic::{self, AssertUnwindSafe};
use std::time::Duration;

use nudge_model::{Effort, Options, Problem, Progress, SolveError, Solver};

use crate::call::{FAILED, INFEASIBLE, INVALID, KINDS, SOLVED};
use crate::{ABI_VERSION, Call, Plugin, Portable, Text};

impl Plugin {
    /// Describes a solver written in Rust. This exports no symbol, so a program may link in many.
    pub const fn of<S: Solver<Problem: Portable>>(version: &'static str) -> Self {
        let kind = S::Problem::KIND as usize;
        assert!(KINDS[kind] as usize == kind, "the kinds keep their order");
        Self {
            abi_version: ABI_VERSION,
            kind: kind as u32,
            name: Text::of(S::NAME),
            version: Text::of(version),
            solve: Some(solve::<S>),
        }
    }
}

/// A panic stops here, as one that left an `extern "C"` function would abort the host.
unsafe extern "C" fn solve<S: Solver<Problem: Portable>>(call: &Call) -> i32 {
    // SAFETY: the host passes the problem and the answers of this plugin's kind.
    let attempt = AssertUnwindSafe(|| unsafe { answer::<S>(call) });
    let (status, message) = match panic::catch_unwind(attempt) {
        Ok(Ok(())) => return SOLVED,
        Ok(Err(SolveError::Infeasible(message))) => (INFEASIBLE, message),
        Ok(Err(SolveError::Invalid(message))) => (INVALID, message),
        Err(payload) => (FAILED, format!("it panicked: {}", panic_message(&*payload))),
    };
    let message = CString::new(message.replace('\0', " ")).unwrap_or_default();
    // SAFETY: the callback gets its own context, and a C string.
    unsafe { (call.explain)(call.context, message.as_ptr()) };
    status
}

/// # Safety
/// `call` holds a problem of the solver's kind, and room for its answers.
unsafe fn answer<S: Solver<Problem: Portable>>(call: &Call) -> Result<(), SolveError> {
    // SAFETY: the caller's promise.
    let problem = S::Problem::from_raw(unsafe { &*call.problem.cast() });
    let options = Options {
        effort: Effort::ALL.get(call.effort as usize).copied().unwrap_or_default(),
        seed: call.seed,
        threads: call.threads as usize,
        time_limit: Duration::try_from_secs_f64(call.time_limit).ok(),
    };
    let answers = S::Problem::to_answers(S::solve(&problem, &options, &Host(call))?);
    let (given, wanted) = (answers.len(), call.answer_count);
    assert!(given == wanted, "the solution has {given} entries, not {wanted}");
    // SAFETY: the host has room for exactly this many.
    unsafe { answers.as_ptr().copy_to_nonoverlapping(call.answers.cast(), wanted) };
    Ok(())
}

fn panic_message(payload: &dyn Any) -> &str {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

struct Host<'a>(&'a Call);

// SAFETY: only the callbacks are used, and any thread may call those.
unsafe impl Sync for Host<'_> {}

impl Progress for Host<'_> {
    fn report(&self, done: f64, cost: Option<f64>) {
        // SAFETY: the callback gets its own context, during the call.
        unsafe { (self.0.report)(self.0.context, done, cost.unwrap_or(f64::NAN)) }
    }

    fn cancelled(&self) -> bool {
        // SAFETY: as in `report`.
        unsafe { (self.0.cancelled)(self.0.context) }
    }
}
