//! The ways in which a run can end early, and their exit statuses.

use crate::notices::{Kind, tell};
use crate::output::text_of;
use simc_abi::ValueType;
use std::fmt;
use std::io;

#[derive(Debug)]
pub enum Failure {
    /// A bad command line.
    Usage(String),
    Fault(Box<Fault>),
    /// A file, memory or another program let us down.
    System(String),
    /// The reader has all it wants, which is no error.
    ClosedPipe,
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub message: String,
    /// `file:line:column`
    pub place: String,
    /// The type, the object's id and the iteration.
    pub actor: Option<(String, u64, u64)>,
    /// What tells the run from the others of its study.
    pub run: String,
}

impl Fault {
    /// Fills the gaps of a message with its details.
    pub fn new(template: &str, details: &[u64], place: String) -> Self {
        let mut message = template.to_string();
        for &bits in details {
            let Some((start, end)) = message.find('{').zip(message.find('}')) else { break };
            let ty = if &message[start..=end] == "{float}" { ValueType::Float } else { ValueType::Int };
            message.replace_range(start..=end, &text_of(bits, ty, &[]));
        }
        Fault { message, place, actor: None, run: String::new() }
    }

    pub fn in_object(mut self, type_name: &str, id: u64, iteration: u64) -> Self {
        self.actor = Some((type_name.into(), id, iteration));
        self
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n  at {}", self.message, self.place)?;
        if let Some((type_name, id, iteration)) = &self.actor {
            write!(f, ", in {type_name} {id}, iteration {iteration}")?;
        }
        f.write_str(&self.run)
    }
}

impl Failure {
    /// An error met while doing something, such as "write `out.csv`".
    pub fn io(doing: impl fmt::Display, error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::System(format!("cannot {doing}: {error}")),
        }
    }

    pub(crate) fn changing_length(first: &[u64], later: &[u64]) -> Self {
        let (first, later) = first.iter().zip(later).find(|(first, later)| first != later).unwrap_or((&0, &0));
        Failure::Usage(format!(
            "the length of a watched array would change from {first} to {later} within the study, and so would the output's \
             variables; give it one length that suits every run, or make a study for each"
        ))
    }

    /// Tells the message, and gives the exit status.
    pub fn report(&self) -> u8 {
        let (status, text) = match self {
            Failure::ClosedPipe => return 0,
            Failure::Usage(message) => (2, message.clone()),
            Failure::Fault(fault) => (3, fault.to_string()),
            Failure::System(message) => (4, message.clone()),
        };
        tell(Kind::Error, &text);
        status
    }

    /// The first failure settles the exit status, but a second one is reported too.
    pub fn first_of<T>(first: Result<T, Failure>, second: Result<(), Failure>) -> Result<T, Failure> {
        if let (Err(_), Err(second)) = (&first, &second) {
            second.report();
        }
        first.and_then(|value| second.map(|()| value))
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Failure::Fault(Box::new(fault))
    }
}
