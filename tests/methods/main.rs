//! The default method, the published ones against their papers, and the certificate. Everything is seen
//! from outside: in the points, accuracies and results that a caller gets.

mod adaptive;
mod certificate;
mod curved;
mod hare;
mod hintermuller;
mod kiwiel;
mod large;
mod noll;
mod shared;
mod solodov;
mod trace;
