//! Who may talk to the console. It can move a robot, so a web page from elsewhere must not.

use std::net::IpAddr;

use semg_base::error::{Result, ensure};
use subtle::ConstantTimeEq;

const SHORTEST_TOKEN: usize = 16;

#[derive(Debug, Clone)]
pub struct Guard {
    token: String,
    allowed_hosts: Vec<String>,
}

/// A request's headers, and the address of ours that it came to.
#[derive(Debug, Clone, Copy)]
pub struct Visit<'a> {
    pub local_address: IpAddr,
    pub host: &'a str,
    pub origin: Option<&'a str>,
    /// Empty if none was given.
    pub token: &'a str,
}

#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
pub enum Refusal {
    #[error(
        "the Host header names another host; add that name to the parameter `allowed_hosts` if it is this one"
    )]
    Host,
    #[error("the request comes from another site")]
    Origin,
    #[error("the token is missing or wrong; open the address with ?token=… after it")]
    Token,
}

impl Guard {
    pub fn new(address: IpAddr, token: &str, allowed_hosts: &[String]) -> Result<Self> {
        ensure!(
            address.is_loopback() || !token.is_empty(),
            "`address` is {address}, which other computers can reach, so set `token` too"
        );
        let is_plain = token
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || "-_.~".contains(letter));
        ensure!(
            token.is_empty() || (token.len() >= SHORTEST_TOKEN && is_plain),
            "`token` must have at least {SHORTEST_TOKEN} characters, all of them letters, digits or -_.~"
        );
        Ok(Self {
            token: token.into(),
            allowed_hosts: allowed_hosts.to_vec(),
        })
    }

    /// A foreign name that resolves to us is how a page from elsewhere would get round the
    /// browser's own rules.
    fn is_ours(&self, host: &str, local_address: IpAddr) -> bool {
        let name = match host.rsplit_once(':') {
            Some((name, port)) if port.parse::<u16>().is_ok() => name,
            _ => host,
        };
        let address = name
            .strip_prefix('[')
            .and_then(|name| name.strip_suffix(']'))
            .unwrap_or(name)
            .parse::<IpAddr>();
        let mut names = self
            .allowed_hosts
            .iter()
            .map(String::as_str)
            .chain(["localhost"]);
        address
            .is_ok_and(|address| address.is_loopback() || address == local_address.to_canonical())
            || names.any(|allowed| allowed.eq_ignore_ascii_case(name))
    }

    /// The page's own files hold nothing secret, and it is they that take the token from the
    /// address.
    pub fn check(&self, visit: Visit, needs_token: bool) -> std::result::Result<(), Refusal> {
        let is_own = |origin: &str| {
            let host = origin
                .strip_prefix("http://")
                .or_else(|| origin.strip_prefix("https://"));
            host.is_some_and(|host| host.eq_ignore_ascii_case(visit.host))
        };
        let has_token = self.token.is_empty()
            || bool::from(self.token.as_bytes().ct_eq(visit.token.as_bytes()));
        match visit {
            Visit {
                host,
                local_address,
                ..
            } if !self.is_ours(host, local_address) => Err(Refusal::Host),
            Visit {
                origin: Some(origin),
                ..
            } if !is_own(origin) => Err(Refusal::Origin),
            _ if needs_token && !has_token => Err(Refusal::Token),
            _ => Ok(()),
        }
    }
}
