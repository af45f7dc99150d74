//! Who may ask for what, and the headers of every answer.

use std::net::IpAddr;

use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::{Refusal, Shared, Workbench, pages};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; connect-src 'self'; \
    form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

pub(super) async fn guard(State(workbench): Shared, request: Request, next: Next) -> Response {
    let is_api = request.uri().path().starts_with("/api/");
    let mut response = match workbench.admit(request.method(), request.headers()) {
        Ok(()) => next.run(request).await,
        Err(refusal) => {
            discard(request).await;
            refusal.into_response()
        }
    };
    let status = response.status();
    // The framework's own refusals come with no message of ours.
    let unexplained = status.is_client_error().then(|| {
        Refusal::new(status, status.canonical_reason().unwrap_or_default().to_lowercase())
    });
    if let Some(refusal) = response.extensions_mut().remove::<Refusal>().or(unexplained) {
        let body = if is_api {
            axum::Json(serde_json::json!({"error": refusal.message})).into_response()
        } else {
            pages::refusal(&refusal).into_response()
        };
        response = (status, body).into_response();
    }
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

/// Reads past a refused body for a few seconds, since many clients see no answer until they have sent it.
async fn discard(request: Request) {
    use axum::body::HttpBody;
    if !request.headers().contains_key(header::EXPECT) {
        let mut body = request.into_body();
        let drain = async {
            while let Some(Ok(_)) =
                std::future::poll_fn(|context| std::pin::Pin::new(&mut body).poll_frame(context))
                    .await
            {}
        };
        let _ = tokio::time::timeout(std::time::Duration::from_secs(3), drain).await;
    }
}

fn is_loopback_host(host: &str) -> bool {
    let name = host
        .rsplit_once(':')
        .filter(|(_, port)| port.bytes().all(|byte| byte.is_ascii_digit()))
        .map_or(host, |(name, _)| name);
    name.eq_ignore_ascii_case("localhost")
        || name
            .trim_matches(['[', ']'])
            .parse::<IpAddr>()
            .is_ok_and(|address| address.is_loopback())
}

impl Workbench {
    fn admit(&self, method: &Method, headers: &HeaderMap) -> Result<(), Refusal> {
        let text = |name| headers.get(name).map(|value| value.to_str().unwrap_or_default());
        let (host, changes) = (
            text(header::HOST).unwrap_or_default(),
            !matches!(*method, Method::GET | Method::HEAD),
        );
        let forbidden = |why: &str| Err(Refusal::new(StatusCode::FORBIDDEN, why));
        let is_foreign = text(header::ORIGIN).is_some_and(|origin| {
            origin.split_once("://").is_none_or(|(_, from)| !from.eq_ignore_ascii_case(host))
        });
        if self.is_loopback && !is_loopback_host(host) {
            forbidden("the Host header is foreign: this server answers only as localhost")
        } else if is_foreign && (self.is_loopback || changes) {
            forbidden("the Origin header is foreign: other sites may not use this server")
        } else if changes && !self.takes_changes() {
            forbidden(
                "this server is read-only; on another address than loopback it takes uploads only with --token",
            )
        } else if text(header::CONTENT_LENGTH)
            .and_then(|length| length.parse::<u64>().ok())
            .is_some_and(|length| length > self.settings.max_upload as u64)
        {
            Err(self.too_large())
        } else {
            Ok(())
        }
    }

    pub(super) fn too_large(&self) -> Refusal {
        Refusal::new(
            StatusCode::PAYLOAD_TOO_LARGE,
            format!(
                "the upload is over the size limit of {} bytes (--max-upload)",
                self.settings.max_upload
            ),
        )
    }

    /// The token comes as `Authorization: Bearer`, or in a form's field.
    pub(super) fn check_token(&self, headers: &HeaderMap, field: &str) -> Result<(), Refusal> {
        let given = headers
            .get(header::AUTHORIZATION)
            .and_then(|value| value.to_str().ok()?.strip_prefix("Bearer "))
            .unwrap_or(field);
        // Digests are compared, so that the time taken says nothing about the token.
        match &self.settings.token {
            Some(token) if crate::text::digest(token) != crate::text::digest(given) => {
                Err(Refusal::new(StatusCode::UNAUTHORIZED, "the token is missing or wrong"))
            }
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::web::Settings;

    fn on_another_address(token: Option<&str>) -> Workbench {
        let (dataset, search, max_time) = Default::default();
        let settings = Settings {
            dataset,
            token: token.map(str::to_owned),
            is_read_only: false,
            max_upload: 10,
            max_queue: 1,
            max_time,
            search,
        };
        Workbench {
            analyses: crate::web::analyses::Analyses::start(&settings),
            settings,
            is_loopback: false,
            heavy_work: tokio::sync::Semaphore::new(1),
        }
    }

    #[test]
    fn off_loopback_it_is_read_only_unless_a_token_is_set() {
        let headers =
            HeaderMap::from_iter([(header::HOST, HeaderValue::from_static("lab.example"))]);
        assert!(on_another_address(None).admit(&Method::GET, &headers).is_ok());
        assert!(
            on_another_address(None)
                .admit(&Method::POST, &headers)
                .unwrap_err()
                .message
                .contains("read-only")
        );
        let guarded = on_another_address(Some("secret"));
        assert!(guarded.admit(&Method::POST, &headers).is_ok());
        assert!(
            guarded.check_token(&headers, "secret").is_ok()
                && guarded.check_token(&headers, "").is_err()
        );
    }
}
