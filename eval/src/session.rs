//! A program that is run piece by piece, on one heap, and goes on however a piece ends.

use std::mem::take;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use jmf_ir::{FuncId, GlobalId, KnownFunction, LocId, Value};
use jmf_mop::{Unavailable, World};
use jmf_runtime::request::Request;
use rustc_hash::FxHashMap;

use crate::collector::Collector;
use crate::coroutines::Coroutines;
use crate::machine::{Machine, Step};
use crate::{Cause, Host, Limit, Limits, Rules};

const STEPS_BETWEEN_LOOKS: u64 = 10_000;
const LONGEST_NAP: Duration = Duration::from_millis(50);

/// What a machine keeps from one piece to the next.
pub struct Interpreter {
    limits: Limits,
    interruption: Arc<AtomicBool>,
    bytes: usize,
    globals: FxHashMap<GlobalId, Value>,
    traces: FxHashMap<Value, Vec<LocId>>,
    collector: Collector,
    coroutines: Coroutines,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Returned,
    /// An error that nothing caught, which the host has been given to show.
    Threw,
    /// It was interrupted or met a limit, which the host has been given to show. No `finally` has run.
    Stopped,
    /// It came to code that has an error, and was stopped. That is for the checker to show.
    Broken,
    Exited(i32),
}

impl Interpreter {
    /// A piece stops soon after `interruption` is set. `max_heap` is as for [`crate::interpret`].
    pub fn new(max_heap: Option<usize>, interruption: Arc<AtomicBool>) -> Self {
        Interpreter {
            limits: Limits { steps: STEPS_BETWEEN_LOOKS, ..crate::program_limits(max_heap) },
            interruption,
            bytes: 0,
            globals: FxHashMap::default(),
            traces: FxHashMap::default(),
            collector: Collector::default(),
            coroutines: Coroutines::default(),
        }
    }

    /// `None` if no code has come to it.
    pub fn global(&self, global: GlobalId) -> Option<Value> {
        self.globals.get(&global).copied()
    }

    pub fn run(&mut self, world: &mut dyn World, host: &mut dyn Host, function: FuncId, args: &[Value]) -> Ending {
        let mut machine = Machine::new(world, Rules::Program(host), self.limits);
        machine.interruption = Some(self.interruption.clone());
        (machine.bytes, machine.globals, machine.traces) =
            (self.bytes, take(&mut self.globals), take(&mut self.traces));
        (machine.collector, machine.coroutines) = (take(&mut self.collector), take(&mut self.coroutines));
        let ending = machine.run_piece(function, args);
        (self.bytes, self.globals, self.traces) = (machine.bytes, machine.globals, machine.traces);
        (self.collector, self.coroutines) = (machine.collector, machine.coroutines);
        ending
    }
}

impl Machine<'_, '_> {
    fn run_piece(&mut self, function: FuncId, args: &[Value]) -> Ending {
        // The last piece may have let go of what filled the heap.
        if self.bytes > self.limits.bytes / 2 {
            self.registers.extend(args);
            self.collect();
        }
        let cause = match self.run_program(function, args).map_err(|cause| *cause) {
            Ok(_) => return if self.end_program(Ok(Value::Null)) == 0 { Ending::Returned } else { Ending::Threw },
            Err(Cause::Thrown(error)) => match self.report_uncaught(error) {
                Ok(()) => return Ending::Threw,
                Err(cause) => *cause,
            },
            Err(cause) => cause,
        };
        match cause {
            Cause::Unavailable(Unavailable::Broken) => Ending::Broken,
            Cause::Exit(_) if !self.has_reported => Ending::Exited(self.end_program(Err(cause.into()))),
            _ => {
                self.end_program(Err(cause.into()));
                Ending::Stopped
            }
        }
    }

    fn report_uncaught(&mut self, error: Value) -> Step<()> {
        let trace = jmf_runtime::trace::format(&self.trace_of(error));
        let describe = self.world.known_function(KnownFunction::Headline, &[]);
        let headline = self.run_program(describe, &[error])?;
        let headline = self.program().heap.text(headline).unwrap_or_default();
        if let Rules::Program(host) = &mut self.rules {
            host.print_error(&format!("error: {headline}\n{trace}"));
        }
        Ok(())
    }

    #[cold]
    pub(crate) fn ask_to_go_on(&mut self) -> Step<()> {
        if self.interruption.as_ref().is_none_or(|flag| flag.load(Relaxed)) {
            return Err(Cause::Limit(Limit::Steps).into());
        }
        self.limits.steps = STEPS_BETWEEN_LOOKS;
        Ok(())
    }

    /// Sleeps so that it can be interrupted.
    pub(crate) fn doze(&mut self, request: Request) -> Step<Value> {
        let [seconds, nanoseconds, _] = request.numbers.map(|number| number.max(0) as u64);
        let mut left = Duration::from_secs(seconds).saturating_add(Duration::from_nanos(nanoseconds));
        while !left.is_zero() {
            self.ask_to_go_on()?;
            let nap = left.min(LONGEST_NAP);
            if let Rules::Program(host) = &mut self.rules {
                host.system(Request { numbers: [0, nap.as_nanos() as i64, 0], ..request }, &mut []);
            }
            left -= nap;
        }
        Ok(Value::Int(0))
    }
}
