//! The host's side of a solve: what a plugin is, what it is handed, and what its reply means.

use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::OnceLock;

use nudge_model::{Effort, Kind, Options, Progress, SolveError};

use crate::plain::code;
use crate::{ABI_VERSION, Portable, Text};

pub(crate) const SOLVED: i32 = 0;
pub(crate) const INFEASIBLE: i32 = 1;
pub(crate) const INVALID: i32 = 2;
pub(crate) const FAILED: i32 = 3;

/// The kinds, by their numbers in C.
pub(crate) const KINDS: [Kind; 4] = [Kind::Legalize, Kind::Partition, Kind::Floorplan, Kind::Dies];

/// A solver, as a library describes it.
#[repr(C)]
#[derive(Debug)]
pub struct Plugin {
    pub(crate) abi_version: u32,
    pub(crate) kind: u32,
    pub(crate) name: Text<'static>,
    pub(crate) version: Text<'static>,
    pub(crate) solve: Option<unsafe extern "C" fn(call: &Call) -> i32>,
}

/// One solve. The callbacks take `context`, and any thread may call them until the solve returns.
#[repr(C)]
#[derive(Debug)]
pub struct Call {
    pub(crate) problem: *const c_void,
    pub(crate) answers: *mut c_void,
    pub(crate) answer_count: usize,
    pub(crate) effort: u32,
    pub(crate) threads: u32,
    pub(crate) seed: u64,
    /// In seconds; infinite if there is none.
    pub(crate) time_limit: f64,
    pub(crate) context: *const c_void,
    pub(crate) report: unsafe extern "C" fn(context: *const c_void, done: f64, cost: f64),
    pub(crate) cancelled: unsafe extern "C" fn(context: *const c_void) -> bool,
    pub(crate) explain: unsafe extern "C" fn(context: *const c_void, message: *const c_char),
}

/// Why a plugin gave no solution.
#[derive(Debug)]
pub enum Fault {
    /// The problem is to blame.
    Declined(SolveError),
    /// The plugin is to blame: it panicked, say.
    Failed(String),
}

impl Plugin {
    /// Accepts what a library's entry point returned, or says what is wrong with it.
    ///
    /// # Safety
    /// `plugin` is null or leads to an ABI version. If that is one we know, the rest keeps the
    /// promises of `nudge.h` for as long as the program runs.
    pub unsafe fn from_entry(plugin: *const Self) -> Result<&'static Self, String> {
        if plugin.is_null() {
            return Err("it describes no plugin".into());
        }
        // SAFETY: the version comes first in every version.
        let version = unsafe { plugin.cast::<u32>().read() };
        if !(1..=ABI_VERSION).contains(&version) {
            return Err(format!(
                "it was built for ABI version {version}, and this program has version {ABI_VERSION}"
            ));
        }
        // SAFETY: the caller's promise, now that the version is known.
        let plugin = unsafe { &*plugin };
        if plugin.kind as usize >= KINDS.len() {
            Err(format!("it solves problems of an unknown kind, number {}", plugin.kind))
        } else if plugin.name.is_empty() {
            Err("it has no name".into())
        } else if plugin.solve.is_none() {
            Err("it has no solve function".into())
        } else {
            Ok(plugin)
        }
    }

    pub fn name(&self) -> String {
        self.name.to_str().into_owned()
    }

    pub fn version(&self) -> String {
        self.version.to_str().into_owned()
    }

    pub fn kind(&self) -> Kind {
        KINDS[self.kind as usize]
    }

    /// Runs the plugin. Its solution is unchecked.
    pub fn solve<P: Portable>(
        &self,
        problem: &P,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<P::Solution, Fault> {
        let Some(solve) = self.solve.filter(|_| self.kind() == P::KIND) else {
            return Err(Fault::Failed(format!("it cannot solve a {} problem", P::KIND.name())));
        };
        problem.vet().map_err(Fault::Declined)?;
        let listener = Listener { progress, message: OnceLock::new() };
        let mut answers = problem.blank_answers();
        let status = problem.lend(|raw| {
            let call = Call {
                problem: ptr::from_ref(raw).cast(),
                answers: answers.as_mut_ptr().cast(),
                answer_count: answers.len(),
                effort: code(&Effort::ALL, &options.effort).into(),
                threads: options.threads.try_into().unwrap_or(u32::MAX),
                seed: options.seed,
                time_limit: options.time_limit.map_or(f64::INFINITY, |limit| limit.as_secs_f64()),
                context: ptr::from_ref(&listener).cast(),
                report,
                cancelled,
                explain,
            };
            // SAFETY: the problem and the answers are of the plugin's kind, and outlive the call.
            unsafe { solve(&call) }
        });
        let message = listener.message.into_inner();
        let message = |fallback: &str| message.unwrap_or_else(|| fallback.into());
        Err(match status {
            SOLVED => return Ok(problem.to_solution(answers)),
            INFEASIBLE => Fault::Declined(SolveError::Infeasible(message("found no solution"))),
            INVALID => Fault::Declined(SolveError::Invalid(message("the problem is invalid"))),
            _ => Fault::Failed(message(&format!("it returned status {status}"))),
        })
    }
}

/// What the context of a [`Call`] leads to.
struct Listener<'a> {
    progress: &'a dyn Progress,
    message: OnceLock<String>,
}

unsafe extern "C" fn report(context: *const c_void, done: f64, cost: f64) {
    // SAFETY: the plugin hands back the context of a call that is still running.
    let listener = unsafe { &*context.cast::<Listener>() };
    let done = if done.is_nan() { 0.0 } else { done.clamp(0.0, 1.0) };
    listener.progress.report(done, cost.is_finite().then_some(cost));
}

unsafe extern "C" fn cancelled(context: *const c_void) -> bool {
    // SAFETY: as in `report`.
    unsafe { &*context.cast::<Listener>() }.progress.cancelled()
}

unsafe extern "C" fn explain(context: *const c_void, message: *const c_char) {
    if !message.is_null() {
        // SAFETY: as in `report`, and the message is a C string.
        let (listener, message) =
            unsafe { (&*context.cast::<Listener>(), CStr::from_ptr(message)) };
        listener.message.get_or_init(|| message.to_string_lossy().into_owned());
    }
}
