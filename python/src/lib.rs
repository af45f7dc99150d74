//! Runs hyperbench's functions without the GIL, and stops them on Ctrl-C.

use std::ffi::OsString;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use hyperbench::bindings::{self, Failure};
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyTimeoutError, PyValueError};
use pyo3::prelude::*;

/// How often Python gets to look for a signal.
const PATIENCE: Duration = Duration::from_millis(50);
const STACK: usize = 64 << 20;

fn exception(failure: Failure) -> PyErr {
    match failure {
        Failure::Value(why) => PyValueError::new_err(why),
        Failure::File(why) => PyOSError::new_err(why),
        Failure::Timeout(why) => PyTimeoutError::new_err(why),
    }
}

#[pyfunction]
fn call(py: Python<'_>, request: String) -> PyResult<String> {
    let stop = Arc::new(AtomicBool::new(false));
    let (sender, answers) = mpsc::channel();
    let flag = stop.clone();
    std::thread::Builder::new()
        .stack_size(STACK)
        .spawn(move || drop(sender.send(bindings::call(&request, flag))))?;
    py.detach(move || {
        loop {
            match answers.recv_timeout(PATIENCE) {
                Ok(answer) => return answer.map_err(exception),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("internal error, please report it"));
                }
                Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())
                    .inspect_err(|_| stop.store(true, Relaxed))?,
            }
        }
    })
}

#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| hyperbench::cli::main_of_script(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(call, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
