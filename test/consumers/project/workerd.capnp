using Workerd = import "/workerd/workerd.capnp";

const config :Workerd.Config = (
  services = [
    (name = "trial", worker = (modules = [(name = "edge", esModule = embed "out/edge.js")], compatibilityDate = "2026-12-01")),
  ],
);
