//! A lock on a topic that all processes of this computer see at once, as DDS's discovery does not.

use std::os::unix::net::UnixDatagram;

use semg_base::names;

/// It is held until it is dropped or the process dies, however that happens.
pub struct HostLock {
    _socket: Option<UnixDatagram>,
}

impl HostLock {
    /// None if another process has the lock on `topic` in this ROS domain.
    pub fn take(topic: &str) -> Option<Self> {
        let domain = std::env::var("ROS_DOMAIN_ID").unwrap_or_default();
        let domain: u32 = domain.trim().parse().unwrap_or(0);
        let name = format!("semg_hand/{domain}/{:x}", names::fingerprint(topic));
        match bind(&name) {
            Err(error) if error.kind() == std::io::ErrorKind::AddrInUse => None,
            // Where no lock can be had at all, the announcements over DDS still find a twin.
            bound => Some(Self {
                _socket: bound.ok(),
            }),
        }
    }
}

/// An abstract socket leaves no file behind, and each network namespace has its own, as with DDS.
#[cfg(target_os = "linux")]
fn bind(name: &str) -> std::io::Result<UnixDatagram> {
    use std::os::linux::net::SocketAddrExt;
    UnixDatagram::bind_addr(&std::os::unix::net::SocketAddr::from_abstract_name(name)?)
}

#[cfg(not(target_os = "linux"))]
fn bind(_name: &str) -> std::io::Result<UnixDatagram> {
    Err(std::io::ErrorKind::Unsupported.into())
}
