//! Serves the page, from a thread of its own. The page asks for what it shows, so nothing queues up
//! for a slow one.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use axum::extract::connect_info::Connected;
use axum::extract::{ConnectInfo, DefaultBodyLimit, Path, Query, Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::serve::IncomingStream;
use axum::{Json, Router};
use semg_base::error::{Context, Error, Result};
use semg_base::files;
use semg_base::limits::MAX_SETTINGS_BYTES;
use semg_decode::BUILT_IN_PIPELINES;
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::net::TcpListener;

use super::guard::{Refusal, Visit};
use super::orders::USUAL_MOVEMENTS;
use super::store::Shelf;
use super::{Caller, Desk, Guard, HandSwitch, Order, assets};

const MAX_ORDER_BYTES: usize = 64 << 10;
const CHANNELS_SHOWN: usize = 16;
/// plotly.js sets styles of its own. No other site may put the page in a frame and have its buttons
/// clicked.
const CONTENT_POLICY: &str = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; \
    frame-ancestors 'none'; base-uri 'none'; form-action 'none'";

/// The desk and its clock, for the node and the server alike.
#[derive(Clone)]
pub struct SharedDesk {
    desk: Arc<Mutex<Desk>>,
    /// The way to stop the hand that does not pass the desk's lock.
    hand: HandSwitch,
    started: Instant,
    /// Tells the pages of two arms apart.
    namespace: String,
}

impl SharedDesk {
    pub fn new(desk: Desk, hand: HandSwitch, namespace: String) -> Self {
        Self {
            desk: Arc::new(Mutex::new(desk)),
            hand,
            started: Instant::now(),
            namespace,
        }
    }

    /// With the time, which people's cues follow whatever ROS time does.
    pub fn lock(&self) -> (MutexGuard<'_, Desk>, f64) {
        (
            self.desk.lock().unwrap_or_else(PoisonError::into_inner),
            self.started.elapsed().as_secs_f64(),
        )
    }
}

/// Gives the address that it listens on.
pub fn start(address: SocketAddr, guard: Guard, desk: SharedDesk) -> Result<SocketAddr> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .at("cannot start the server")?;
    let place = || format!("cannot listen on {address}; set another `port` or `address`");
    let listener = runtime
        .block_on(TcpListener::bind(address))
        .at_with(place)?;
    let address = listener.local_addr().at_with(place)?;
    let routes = Router::new()
        .route("/", get(|| asset(Path("index.html".into()))))
        .route("/{name}", get(asset))
        .route("/api/setup", get(setup))
        .route("/api/state", get(state))
        .route("/api/library", get(library))
        .route("/api/tests/{id}", get(test_file))
        .route("/api/orders", post(order))
        .layer(DefaultBodyLimit::max(MAX_ORDER_BYTES))
        .layer(middleware::from_fn_with_state(guard, admit))
        .with_state(desk);
    let serving = axum::serve(
        listener,
        routes.into_make_service_with_connect_info::<LocalAddress>(),
    );
    let thread = std::thread::Builder::new().name("server".into());
    thread
        .spawn(move || runtime.block_on(serving.into_future()))
        .at("cannot start a thread")?;
    Ok(address)
}

#[derive(Clone)]
struct LocalAddress(IpAddr);

impl Connected<IncomingStream<'_, TcpListener>> for LocalAddress {
    fn connect_info(stream: IncomingStream<'_, TcpListener>) -> Self {
        _ = stream.io().set_nodelay(true);
        Self(
            stream
                .io()
                .local_addr()
                .map_or(Ipv4Addr::LOCALHOST.into(), |address| address.ip()),
        )
    }
}

fn check(
    guard: &Guard,
    local_address: IpAddr,
    request: &Request,
) -> std::result::Result<(), Refusal> {
    let text = |name| {
        request
            .headers()
            .get(name)
            .map(|value| value.to_str().unwrap_or("?"))
    };
    let token = text(header::AUTHORIZATION)
        .and_then(|value| value.strip_prefix("Bearer "))
        .unwrap_or_default();
    let visit = Visit {
        local_address,
        host: text(header::HOST).unwrap_or_default(),
        origin: text(header::ORIGIN),
        token,
    };
    let is_asset = !request.uri().path().trim_start_matches('/').contains('/');
    guard.check(visit, !is_asset)
}

async fn admit(
    State(guard): State<Guard>,
    ConnectInfo(LocalAddress(local_address)): ConnectInfo<LocalAddress>,
    request: Request,
    next: Next,
) -> Response {
    let mut response = match check(&guard, local_address, &request) {
        Ok(()) => next.run(request).await,
        Err(refusal @ Refusal::Token) => {
            (StatusCode::UNAUTHORIZED, refusal.to_string()).into_response()
        }
        Err(refusal) => (StatusCode::FORBIDDEN, refusal.to_string()).into_response(),
    };
    let headers = [
        (header::CONTENT_SECURITY_POLICY, CONTENT_POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    response
        .headers_mut()
        .extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

type Answer<T> = std::result::Result<T, (StatusCode, String)>;

fn with_status(status: StatusCode) -> impl Fn(Error) -> (StatusCode, String) {
    move |error| (status, error.to_string())
}

/// For reading files and for the desk's lock. The server's one thread must stay free for a stop.
async fn off_thread<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Answer<T> {
    tokio::task::spawn_blocking(work)
        .await
        .at("the request failed")
        .map_err(with_status(StatusCode::INTERNAL_SERVER_ERROR))
}

async fn asset(Path(name): Path<String>) -> Answer<impl IntoResponse> {
    let (kind, text) =
        assets::find(&name).ok_or((StatusCode::NOT_FOUND, "no such page".to_owned()))?;
    Ok(([(header::CONTENT_TYPE, kind)], text))
}

async fn with_desk<T: Send + 'static>(
    shared: &SharedDesk,
    work: impl FnOnce(&mut Desk, f64) -> T + Send + 'static,
) -> Answer<T> {
    let shared = shared.clone();
    off_thread(move || {
        let (mut desk, now) = shared.lock();
        work(&mut desk, now)
    })
    .await
}

async fn setup(State(shared): State<SharedDesk>) -> Answer<Json<Value>> {
    let figure = with_desk(&shared, |desk, _| desk.figure.view()).await?;
    Ok(Json(json!({
        "figure": figure,
        "pipelines": BUILT_IN_PIPELINES.map(|(name, _)| name),
        "usual_movements": USUAL_MOVEMENTS,
        "channels_shown": CHANNELS_SHOWN,
        "namespace": shared.namespace,
    })))
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Stage {
    Raw,
    Filtered,
}

#[derive(Deserialize)]
struct Wanted {
    traces: Option<Stage>,
    #[serde(default)]
    first_channel: u16,
}

async fn state(
    State(shared): State<SharedDesk>,
    Query(wanted): Query<Wanted>,
) -> Answer<Json<Value>> {
    with_desk(&shared, move |desk, now| Json(view(desk, &wanted, now))).await
}

fn view(desk: &mut Desk, wanted: &Wanted, now: f64) -> Value {
    let first = usize::from(wanted.first_channel);
    let mut view = desk.view(now);
    view["traces"] = match wanted.traces {
        Some(Stage::Raw) => desk.watch.raw.view(first..first + CHANNELS_SHOWN),
        Some(Stage::Filtered) => desk.watch.filtered.view(first..first + CHANNELS_SHOWN),
        None => Value::Null,
    };
    view
}

async fn library(State(shared): State<SharedDesk>) -> Answer<Json<Value>> {
    let store = with_desk(&shared, |desk, _| desk.store.clone()).await?;
    let mut view = off_thread(move || store.view()).await?;
    view["results"] = with_desk(&shared, |desk, _| desk.results()).await?;
    Ok(Json(view))
}

async fn test_file(
    State(shared): State<SharedDesk>,
    Path(id): Path<String>,
) -> Answer<impl IntoResponse> {
    let store = with_desk(&shared, |desk, _| desk.store.clone()).await?;
    let read = move || files::read_bytes(&store.find(Shelf::Tests, &id)?, MAX_SETTINGS_BYTES);
    let bytes = off_thread(read)
        .await?
        .map_err(with_status(StatusCode::NOT_FOUND))?;
    Ok(([(header::CONTENT_TYPE, "text/csv; charset=utf-8")], bytes))
}

async fn order(State(shared): State<SharedDesk>, Json(order): Json<Order>) -> Answer<StatusCode> {
    if matches!(order, Order::Stop {}) {
        shared.hand.stop();
    } else {
        let taken = with_desk(&shared, move |desk, now| {
            desk.order(order, Caller::Page, now)
        })
        .await?;
        taken.map_err(with_status(StatusCode::CONFLICT))?;
    }
    Ok(StatusCode::NO_CONTENT)
}
