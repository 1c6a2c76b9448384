package io.hyperrect.shell.serve;

/** How a client writes its requests, and so wants its answers. */
enum Serialization {
  JSON,
  PROTOBUF
}
