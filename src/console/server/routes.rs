//! What each address answers.

use axum::extract::{DefaultBodyLimit, Path, Query, State};
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::{get, post};
use axum::{Json, Router};
use semg_base::axes::OPPOSITES;
use semg_base::error::{Context, Error};
use semg_base::files;
use serde_json::{Value, json};

use super::assets;
use super::shared::SharedConsole;
use crate::console::library::{Folder, Library};
use crate::console::request::{Caller, Request};
use crate::console::state::Console;
use crate::console::views::calibrate::USUAL_MOVEMENTS;
use crate::console::views::signals::{CHANNELS_SHOWN, TraceQuery};
use crate::console::views::train::pipeline_names;

const MAX_REQUEST_BYTES: usize = 64 << 10;
const MAX_TEST_BYTES: u64 = 256 << 20;

type Answer<T> = Result<T, (StatusCode, String)>;

pub fn router() -> Router<SharedConsole> {
    Router::new()
        .route("/", get(|| asset(Path("index.html".into()))))
        .route("/{name}", get(asset))
        .route("/api/setup", get(setup))
        .route("/api/state", get(state))
        .route("/api/library", get(library))
        .route("/api/tests/{id}", get(test_file))
        .route("/api/orders", post(handle))
        .layer(DefaultBodyLimit::max(MAX_REQUEST_BYTES))
}

fn with_status(status: StatusCode) -> impl Fn(Error) -> (StatusCode, String) {
    move |error| (status, error.to_string())
}

/// Whatever reads a file or takes the console's lock goes through this, since the server's one
/// thread must stay free for a stop.
async fn off_thread<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Answer<T> {
    tokio::task::spawn_blocking(work)
        .await
        .at("the request failed")
        .map_err(with_status(StatusCode::INTERNAL_SERVER_ERROR))
}

async fn with_console<T: Send + 'static>(
    shared: &SharedConsole,
    work: impl FnOnce(&mut Console, f64) -> T + Send + 'static,
) -> Answer<T> {
    let shared = shared.clone();
    off_thread(move || {
        let (mut console, now) = shared.lock();
        work(&mut console, now)
    })
    .await
}

/// Reads the library without holding the console's lock.
async fn with_library<T: Send + 'static>(
    shared: &SharedConsole,
    work: impl FnOnce(&Library) -> T + Send + 'static,
) -> Answer<T> {
    let library = with_console(shared, |console, _| console.resources.library.clone()).await?;
    off_thread(move || work(&library)).await
}

async fn asset(Path(name): Path<String>) -> Answer<impl IntoResponse> {
    match assets::find(&name) {
        Some((media_type, text)) => Ok(([(header::CONTENT_TYPE, media_type)], text)),
        None => Err((StatusCode::NOT_FOUND, "no such page".into())),
    }
}

async fn setup(State(shared): State<SharedConsole>) -> Answer<Json<Value>> {
    let figure = with_console(&shared, |console, _| console.figure.to_json()).await?;
    Ok(Json(json!({
        "figure": figure,
        "pipelines": pipeline_names(),
        "usual_movements": USUAL_MOVEMENTS,
        "axes": OPPOSITES,
        "channels_shown": CHANNELS_SHOWN,
        "namespace": shared.namespace,
    })))
}

async fn state(
    State(shared): State<SharedConsole>,
    Query(query): Query<TraceQuery>,
) -> Answer<Json<Value>> {
    with_console(&shared, move |console, now| {
        let mut state = console.page_state(now);
        state["traces"] = console.signals.to_json(&query);
        Json(state)
    })
    .await
}

async fn library(State(shared): State<SharedConsole>) -> Answer<Json<Value>> {
    let mut listing = with_library(&shared, Library::to_json).await?;
    listing["results"] = with_console(&shared, |console, _| console.results()).await?;
    Ok(Json(listing))
}

async fn test_file(
    State(shared): State<SharedConsole>,
    Path(id): Path<String>,
) -> Answer<impl IntoResponse> {
    let read = with_library(&shared, move |library| {
        files::read_bytes(&library.find(Folder::Tests, &id)?, MAX_TEST_BYTES)
    });
    let bytes = read.await?.map_err(with_status(StatusCode::NOT_FOUND))?;
    Ok(([(header::CONTENT_TYPE, "text/csv; charset=utf-8")], bytes))
}

async fn handle(
    State(shared): State<SharedConsole>,
    Json(request): Json<Request>,
) -> Answer<StatusCode> {
    // A stop does not wait for the console's lock, which may be held over a slow file.
    if matches!(request, Request::Stop {}) {
        shared.hand.stop();
        return Ok(StatusCode::NO_CONTENT);
    }
    let handled = with_console(&shared, move |console, now| {
        console.handle(request, Caller::Page, now)
    });
    handled.await?.map_err(with_status(StatusCode::CONFLICT))?;
    Ok(StatusCode::NO_CONTENT)
}
