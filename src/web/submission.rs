//! What a user sends to be analysed: a form, JSON, or a bare body.

use std::sync::{Arc, Mutex};

use axum::body::Bytes;
use axum::extract::{FromRequest, Multipart, Request};
use axum::http::{StatusCode, header};

use super::listing::choice;
use super::{Refusal, Workbench};
use crate::extract::ExtractOptions;
use crate::input::{InputFile, Limits};
use crate::pipeline::upload::Upload;

/// How many times the size limit an upload may unpack to.
const UNPACKED: usize = 50;
/// The bytes of a text that is offered for editing.
const EDITABLE: usize = 200_000;

#[derive(Default, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Fields {
    text: String,
    name: String,
    schema: String,
    dialect: String,
    format: String,
    correlated: String,
    token: String,
    #[serde(skip)]
    file: Option<(String, Bytes)>,
}

/// The fields of the form, so that one can edit and try again.
#[derive(Clone, Default)]
pub(super) struct Draft {
    /// Empty for a file that is large or no text.
    pub text: String,
    pub name: String,
    pub schema: String,
    pub dialect: String,
    pub format: String,
    pub correlated: String,
}

pub(super) struct Submission {
    pub upload: Upload,
    pub draft: Draft,
}

impl FromRequest<Arc<Workbench>> for Submission {
    type Rejection = Refusal;

    async fn from_request(request: Request, workbench: &Arc<Workbench>) -> Result<Self, Refusal> {
        let headers = request.headers().clone();
        let kind = headers
            .get(header::CONTENT_TYPE)
            .and_then(|value| value.to_str().ok())
            .unwrap_or_default();
        let refuse = |status: StatusCode, why: String| {
            if status == StatusCode::PAYLOAD_TOO_LARGE {
                workbench.too_large()
            } else {
                Refusal::bad(why)
            }
        };
        let mut fields = Fields::default();
        if kind.starts_with("multipart/form-data") {
            let mut parts = Multipart::from_request(request, workbench)
                .await
                .map_err(|error| refuse(error.status(), error.body_text()))?;
            while let Some(part) = parts
                .next_field()
                .await
                .map_err(|error| refuse(error.status(), error.body_text()))?
            {
                let (name, file) = (
                    part.name().unwrap_or_default().to_owned(),
                    part.file_name().unwrap_or("upload").to_owned(),
                );
                fields.set(
                    &name,
                    file,
                    part.bytes()
                        .await
                        .map_err(|error| refuse(error.status(), error.body_text()))?,
                )?;
            }
        } else {
            let body = Bytes::from_request(request, workbench)
                .await
                .map_err(|error| refuse(error.status(), error.body_text()))?;
            if kind.starts_with("application/json") {
                let text = std::str::from_utf8(&body)
                    .map_err(|_| Refusal::bad("the JSON is not in UTF-8"))?;
                fields =
                    serde_json::from_str(text).map_err(|error| Refusal::bad(error.to_string()))?;
            } else {
                fields.set("file", "upload".to_owned(), body)?;
            }
        }
        workbench.check_token(&headers, &fields.token)?;
        fields.into_submission(workbench)
    }
}

impl Fields {
    fn set(&mut self, name: &str, file: String, content: Bytes) -> Result<(), Refusal> {
        let field = match name {
            "file" => {
                self.file = (!content.is_empty()).then_some((file, content));
                return Ok(());
            }
            "text" => &mut self.text,
            "name" => &mut self.name,
            "schema" => &mut self.schema,
            "dialect" => &mut self.dialect,
            "format" => &mut self.format,
            "correlated" => &mut self.correlated,
            "token" => &mut self.token,
            _ => return Err(Refusal::bad(format!("there is no field `{name}`"))),
        };
        *field = String::from_utf8(content.into())
            .map_err(|_| Refusal::bad(format!("the field `{name}` is not UTF-8")))?;
        Ok(())
    }

    fn into_submission(self, workbench: &Workbench) -> Result<Submission, Refusal> {
        let (name, content) = match (self.file, self.text.trim().is_empty()) {
            (Some(file), true) => file,
            // A log whose last line has no end counts as cut short.
            (None, false) => ("pasted".to_owned(), format!("{}\n", self.text.trim_end()).into()),
            (Some(_), false) => return Err(Refusal::bad("send a text or a file, not both")),
            (None, true) => {
                return Err(Refusal::bad("there is nothing to analyse; send a text or a file"));
            }
        };
        if !["", "remove", "join"].contains(&&*self.correlated) {
            return Err(Refusal::bad("`correlated` must be remove or join"));
        }
        // A slash would make a folder of all before it.
        let name = crate::input::excerpt(
            if self.name.trim().is_empty() { &name } else { self.name.trim() },
            200,
        )
        .replace('/', "∕");
        let text = std::str::from_utf8(&content).ok().filter(|text| text.len() <= EDITABLE);
        let draft = Draft {
            text: text.unwrap_or_default().to_owned(),
            name: if name == "pasted" { String::new() } else { name.clone() },
            schema: self.schema.clone(),
            dialect: self.dialect.clone(),
            format: self.format.clone(),
            correlated: self.correlated.clone(),
        };
        let max_unpacked_size = Some(workbench.settings.max_upload.saturating_mul(UNPACKED));
        let options = ExtractOptions {
            schema_files: Vec::from_iter(
                (!self.schema.trim().is_empty())
                    .then(|| InputFile::in_memory("schema.sql", self.schema.into_bytes())),
            ),
            dialect: choice("dialect", &self.dialect)?,
            format: choice("format", &self.format)?,
            join_correlated: self.correlated == "join",
            threads: workbench.settings.search.threads,
            limits: Limits {
                max_unpacked_size,
                max_statement_size: 1 << 20,
                max_scope_size: 100_000,
                ..Limits::default()
            },
            ..ExtractOptions::default()
        };
        let upload = Upload {
            file: InputFile::in_memory(name, &content[..]),
            options,
            progress: Mutex::default(),
        };
        Ok(Submission { upload, draft })
    }
}
