//! The crate's one error type.

use std::fmt::{self, Display};

/// A failure, with the place and the cause in its message.
#[derive(Clone, Debug)]
pub struct Error {
    message: String,
    wrong_call: bool,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    #[cold]
    pub(crate) fn new(message: impl Display) -> Self {
        Self::of(&message, false)
    }

    /// The arguments are at fault, not the input. The binary exits with 2.
    #[cold]
    pub(crate) fn wrong_call(message: impl Display) -> Self {
        Self::of(&message, true)
    }

    // Compiled once, not at each of the hundreds of places that may fail.
    #[inline(never)]
    fn of(message: &dyn Display, wrong_call: bool) -> Self {
        Self { message: message.to_string(), wrong_call }
    }

    #[cold]
    #[inline(never)]
    fn placed(place: &dyn Display, cause: &dyn Display) -> Self {
        Self::new(format_args!("{place}: {cause}"))
    }

    pub(crate) fn is_wrong_call(&self) -> bool {
        self.wrong_call
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    #[cold]
    fn from(error: std::io::Error) -> Self {
        Self::new(error)
    }
}

/// Puts a place, such as a path, in front of an error on its way up.
pub(crate) trait At<T> {
    fn at(self, place: impl Display) -> Result<T>;
}

impl<T, E: Display> At<T> for std::result::Result<T, E> {
    fn at(self, place: impl Display) -> Result<T> {
        self.map_err(|error| Error::placed(&place, &error))
    }
}
