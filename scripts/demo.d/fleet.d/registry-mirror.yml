version: 0.1
storage: { filesystem: { rootdirectory: registry-mirror } }
http: { addr: "192.0.2.1:5001", tls: { certificate: mirror.crt, key: mirror.key } }
proxy: { remoteurl: "http://127.0.0.1:5000" }
