//! Gives every error its exit status.

use std::fmt::Display;
use std::path::Path;

#[derive(Clone, Copy)]
pub enum Status {
    /// The input was understood, but fails.
    Fails = 1,
    BadInput = 2,
    /// An outside tool or a board failed.
    Tool = 3,
}

pub struct Failure {
    pub status: Status,
    pub message: String,
}

impl Failure {
    pub fn new(status: Status, message: impl Display) -> Self {
        Self {
            status,
            message: message.to_string(),
        }
    }

    /// For `map_err`: a file could not be written.
    pub fn writing(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        |cause| {
            Self::new(
                Status::BadInput,
                format!("cannot write {}: {cause}", path.display()),
            )
        }
    }
}

fn tool_status(error: &slotbar_tools::Error) -> Status {
    match error {
        slotbar_tools::Error::Setting(_) => Status::BadInput,
        _ => Status::Tool,
    }
}

impl From<slotbar_plan::FileError> for Failure {
    fn from(error: slotbar_plan::FileError) -> Self {
        Self::new(Status::BadInput, error)
    }
}

impl From<slotbar_plan::PlanError> for Failure {
    fn from(error: slotbar_plan::PlanError) -> Self {
        Self::new(Status::Fails, error)
    }
}

impl From<slotbar_config::Error> for Failure {
    fn from(error: slotbar_config::Error) -> Self {
        let status = match &error {
            slotbar_config::Error::Gateware { .. } => Status::Fails,
            _ => Status::BadInput,
        };
        Self::new(status, error)
    }
}

impl From<slotbar_sim::Error> for Failure {
    fn from(error: slotbar_sim::Error) -> Self {
        let status = match &error {
            slotbar_sim::Error::Gateware { .. } | slotbar_sim::Error::NoLock { .. } => {
                Status::Fails
            }
            slotbar_sim::Error::System(_) => Status::Tool,
            slotbar_sim::Error::Tool(cause) => tool_status(cause),
            _ => Status::BadInput,
        };
        Self::new(status, error)
    }
}

impl From<slotbar_boards::Error> for Failure {
    fn from(error: slotbar_boards::Error) -> Self {
        let status = match &error {
            slotbar_boards::Error::Board(_) | slotbar_boards::Error::Output(_) => Status::BadInput,
            slotbar_boards::Error::Unmet(_) => Status::Fails,
            slotbar_boards::Error::Tool(cause) => tool_status(cause),
            _ => Status::Tool,
        };
        Self::new(status, error)
    }
}

impl From<slotbar_host::Error> for Failure {
    fn from(error: slotbar_host::Error) -> Self {
        let status = match &error {
            slotbar_host::Error::Unsuited(_) => Status::Fails,
            slotbar_host::Error::SeveralBoards(_) => Status::BadInput,
            _ => Status::Tool,
        };
        Self::new(status, error)
    }
}

impl From<slotbar_io::Error> for Failure {
    fn from(error: slotbar_io::Error) -> Self {
        let status = match &error {
            slotbar_io::Error::Device(_) | slotbar_io::Error::Field(_) => Status::BadInput,
            _ => Status::Tool,
        };
        Self::new(status, error)
    }
}
