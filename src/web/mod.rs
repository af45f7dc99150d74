//! The workbench: server-rendered pages and a JSON API over one dataset.

mod analyses;
mod api;
mod downloads;
mod guard;
mod listing;
mod pages;
mod refusal;
mod submission;

use std::net::TcpListener;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::DefaultBodyLimit;
use axum::http::{StatusCode, header};
use axum::routing::{get, post};

use crate::dataset::Dataset;
use crate::error::Result;
use crate::width::WidthOptions;
use refusal::Refusal;

pub(crate) struct Settings {
    pub dataset: PathBuf,
    pub token: Option<String>,
    pub is_read_only: bool,
    pub max_upload: usize,
    /// The analyses that may wait.
    pub max_queue: usize,
    /// For one analysis, with all its hypergraphs.
    pub max_time: Duration,
    pub search: WidthOptions,
}

struct Workbench {
    settings: Settings,
    is_loopback: bool,
    analyses: analyses::Analyses,
    /// Bounds how many downloads and reports are made at once.
    heavy_work: tokio::sync::Semaphore,
}

type Shared = axum::extract::State<Arc<Workbench>>;

impl Workbench {
    /// Runs `work` on the dataset, off the request threads.
    async fn read<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Dataset) -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Refusal> {
        let folder = self.settings.dataset.clone();
        off_thread(move || work(&Dataset::open(&folder)?)).await
    }

    fn takes_changes(&self) -> bool {
        !self.settings.is_read_only && (self.is_loopback || self.settings.token.is_some())
    }
}

async fn off_thread<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Refusal> + Send + 'static,
) -> Result<T, Refusal> {
    let (result, outcome) = tokio::sync::oneshot::channel();
    // Boxed, so that the runtime's task is compiled once and not for each page.
    let task: Box<dyn FnOnce() + Send> = Box::new(move || drop(result.send(work())));
    tokio::task::spawn_blocking(task);
    outcome.await.unwrap_or_else(|_| {
        Err(Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, "internal error, please report it"))
    })
}

fn routes(workbench: Arc<Workbench>) -> Router {
    let style = || async {
        (
            [(header::CONTENT_TYPE, "text/css; charset=utf-8")],
            [crate::report::PAGE_STYLE, crate::drawing::STYLE].concat(),
        )
    };
    let script = || async {
        (
            [(header::CONTENT_TYPE, "text/javascript; charset=utf-8")],
            include_str!("../../assets/page.js"),
        )
    };
    Router::new()
        .route("/", get(pages::hypergraphs::list))
        .route("/hypergraphs/{id}", get(pages::hypergraphs::detail))
        .route("/statements", get(pages::statements::list))
        .route("/statements/{id}", get(pages::statements::detail))
        .route("/problems", get(pages::about::problems))
        .route("/card", get(pages::about::card))
        .route("/analyses", get(pages::analysis::form).post(pages::analysis::submit))
        .route("/analyses/{id}", get(pages::analysis::summary))
        .route("/analyses/{id}/hypergraphs/{number}", get(pages::analysis::detail))
        .route("/analyses/{id}/add", post(pages::analysis::add))
        .route("/report", get(|| async { axum::response::Redirect::to("/report/index.html") }))
        .route("/report/{file}", get(downloads::report))
        .route("/api", get(pages::about::api))
        .route("/api/dataset", get(api::dataset))
        .route("/api/hypergraphs", get(api::list))
        .route("/api/hypergraphs/{id}", get(api::hypergraph))
        .route("/api/hypergraphs/{id}/occurrences", get(api::occurrences))
        .route("/api/hypergraphs/{id}/{file}", get(downloads::file))
        .route("/api/statements", get(api::statements))
        .route("/api/statements/{id}", get(api::statement))
        .route("/api/statements.csv", get(downloads::statements))
        .route("/api/problems", get(api::problems))
        .route("/api/export.zip", get(downloads::zip))
        .route("/api/export.csv", get(downloads::csv))
        .route("/api/analyses", post(api::submit))
        .route("/api/analyses/{id}", get(api::analysis))
        .route("/api/analyses/{id}/hypergraphs/{number}/{file}", get(downloads::analysed_file))
        .route("/api/analyses/{id}/add", post(api::add))
        .route("/page.css", get(style))
        .route("/page.js", get(script))
        .fallback(|| async {
            Refusal::new(StatusCode::NOT_FOUND, "there is nothing at this address")
        })
        .layer(DefaultBodyLimit::max(workbench.settings.max_upload))
        .layer(axum::middleware::from_fn_with_state(workbench.clone(), guard::guard))
        .with_state(workbench)
}

/// Serves until the process ends.
pub(crate) fn serve(listener: TcpListener, settings: Settings) -> Result<()> {
    listener.set_nonblocking(true)?;
    // An older format is read through a converted copy, which lasts while the dataset is open.
    let _open = Dataset::open(&settings.dataset)?;
    let (is_loopback, analyses) = (
        listener.local_addr()?.ip().to_canonical().is_loopback(),
        analyses::Analyses::start(&settings),
    );
    let workbench = Arc::new(Workbench {
        settings,
        is_loopback,
        analyses,
        heavy_work: tokio::sync::Semaphore::new(2),
    });
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(2)
        .max_blocking_threads(32)
        .enable_all()
        .build()?;
    Ok(runtime.block_on(async {
        axum::serve(tokio::net::TcpListener::from_std(listener)?, routes(workbench)).await
    })?)
}
