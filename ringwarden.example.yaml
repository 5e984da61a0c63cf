# Copy this file to ringwarden.yaml, fill in the ids, and run "ringwarden doctor".
# As it stands it is the smallest install: Slack in Socket Mode, SQLite and no public address.
#
# Remove the "#" before a setting to use it. A setting after "#~" belongs to another choice than
# the one shown. Paths are relative to this file. Secrets come from the environment.

tenantId: 00000000-0000-0000-0000-000000000000

# One of global, gcc, gcc-high, dod and china.
#cloud: global

# The identity that calls Graph, and Azure Storage where that is given by url.
graph:
  clientId: 00000000-0000-0000-0000-000000000000
  # secret: set RINGWARDEN_GRAPH_CLIENT_SECRET.
  # certificate: one PEM with the key and the certificate, as certificateFile or in
  # RINGWARDEN_GRAPH_CERTIFICATE. An encrypted key needs RINGWARDEN_GRAPH_CERTIFICATE_PASSWORD.
  # managed-identity: leave out clientId for the system-assigned one.
  # workload-identity: tokenFile, by default AZURE_FEDERATED_TOKEN_FILE.
  credential: secret
  # The day on which the secret expires, for a warning in chat.
  #~secretExpires: 2030-01-31
  #~certificateFile: graph.pem
  #~tokenFile: /var/run/secrets/azure/tokens/azure-identity-token
  # These two follow from cloud.
  #url: https://graph.microsoft.com
  #authorityHost: https://login.microsoftonline.com
  # This replica's part of Intune's throttles, and two waits; see docs/faults.md.
  #share: 1
  #firstWaitSeconds: 1
  #listingSeconds: 60

# Groups by object id, nested ones included. People by object id or principal name.
roles:
  # Asks for changes and steers rollouts.
  admin:
    groups: [00000000-0000-0000-0000-000000000000]
    #people: [admin@example.com]
  # Approves and rejects.
  approver:
    groups: [00000000-0000-0000-0000-000000000000]
    #people: [approver@example.com]
  # Gets alerts and stops things.
  #oncall: { groups: [], people: [oncall@example.com] }
  # Reads, as every other role does.
  #viewer: { groups: [], people: [viewer@example.com] }

# Set RINGWARDEN_SLACK_BOT_TOKEN, and RINGWARDEN_SLACK_APP_TOKEN for Socket Mode or
# RINGWARDEN_SLACK_SIGNING_SECRET for HTTP. Remove this section to use Teams alone.
slack:
  opsChannel: C0123456789
  #alertChannels: [C0123456780]
  # Slack user id to Entra object id, for people whose addresses differ.
  #people: { U0123456789: 00000000-0000-0000-0000-000000000000 }
  # For single sign-on, under which Slack confirms no address.
  #trustEmails: false
  #apiUrl: https://slack.com/api/

# The Azure Bot. Its credential is chosen like Graph's, with RINGWARDEN_TEAMS_APP_SECRET,
# RINGWARDEN_TEAMS_CERTIFICATE and RINGWARDEN_TEAMS_CERTIFICATE_PASSWORD.
#teams:
  #appId: 00000000-0000-0000-0000-000000000000
  #credential: secret
  #~secretExpires: 2030-01-31
  #~certificateFile: teams.pem
  #~tokenFile: /var/run/secrets/azure/tokens/azure-identity-token
  #opsChannel: { id: "19:ops@thread.tacv2", serviceUrl: "https://smba.trafficmanager.net/teams/" }
  #alertChannels:
    #- { id: "19:alerts@thread.tacv2", serviceUrl: "https://smba.trafficmanager.net/teams/" }
  # Whose tokens are accepted. These two follow from cloud.
  #openIdMetadataUrl: https://login.botframework.com/v1/.well-known/openidconfiguration
  #tokenIssuer: https://api.botframework.com

#approvals:
  # How many different people must approve.
  #required: 1
  #expiryHours: 72
  # A waiting request reminds the approvers once, at the latest halfway to its expiry.
  #remindAfterHours: 4
  # For a team of one.
  #allowSelfApproval: false

# Where freezes and the daily digest take their days from.
#timeZone: UTC

# Days on which no ring opens, no rollout completes and nothing deploys by itself. Chat can add
# more, but cannot lift these.
#freezes:
  #Weekend: fri-sun
  #Year end: 2027-12-24 to 2028-01-02

# The ids of the Intune scope tags for every app and remediation that Ringwarden creates.
#scopeTags: [0]

# Rings to start with. Only a ring's name and groups are needed; see docs/templates.md.
#defaultTemplate: standard
#templates:
  #standard:
    #rings:
      #- { name: Pilot, groups: [IT Pilot], delay: 0 }
      #- name: Production
        #groups: [Production]
        #exclude: [Kiosks]
        #delay: 7
        #canary: 30
        #filter: Laptops
        #filterMode: include
        #available: 0d 09:00
        #deadline: 2d 17:00
        #zone: local
        #notifications: all
        #priority: background
        #grace: 1440
        #countdown: 15
        #snooze: 240
    #minSuccess: 95
    #maxFailure: 10
    #minCoverage: 60
    #evaluationHours: 24
    #minFailures: 3
    #minInstalls: 3
    #stallHours: 72
    #onPause: withdraw
    #restart: return-code

# Microsoft's signed WinGet index unless you name another source; see docs/sources.md.
#catalogue:
  #url: https://cdn.winget.microsoft.com/cache
  # For an index that you sign yourself.
  #~trustRoot: "-----BEGIN CERTIFICATE----- ..."
  #~publisher: CN=Example
  #~packageName: Example.Source
  # Or a repository. A private one needs RINGWARDEN_CATALOGUE_TOKEN.
  #~repository: https://github.com/example/winget-pkgs
  #~provider: github
  #~ref: main
  # Or a folder.
  #~folder: winget-pkgs
  # Your own manifests, beside any of those.
  #~teamFolder: team-manifests
  #~released: [Contoso.Tool]

#publishing:
  # Begins the names of deployment groups and canary groups.
  #groupPrefix: AppStore
  # For a download host that serves only clients it knows.
  #userAgent: Ringwarden
  #icons:
    #enabled: true
    # Ask no other sites than these.
    #onlyFrom: [https://github.com]
    #avatarUrl: https://github.com
    #timeoutSeconds: 5

# Another copy or release of the PSAppDeployToolkit template, and its hash.
#psadt:
  #~url: https://files.example.com/PSAppDeployToolkit_Template_v4.zip
  #~sha256: the 64 hexadecimal digits of that file's hash

# Your own scripts, one folder for each remediation.
#remediations:
  #folder: remediations
  # A private repository needs RINGWARDEN_SCRIPTS_TOKEN.
  #repository: contoso/endpoint-scripts
  #provider: github
  #ref: main
  #path: remediations

#network:
  # By default HTTPS_PROXY and NO_PROXY. Keep a proxy's password in the variable.
  #proxy: http://proxy.example.com:8080
  #noProxy: [.internal.example.com]
  # Give the proxy a download's name instead of its checked address; see docs/security.md.
  #proxyResolvesNames: false
  # Downloads may come from these although their addresses are private.
  #allowedHosts: [files.example.com, "*.internal.example.com", 10.1.0.0/16]
  # Connect to no other host at all, Microsoft's and Slack's included.
  #onlyAllowedHosts: false

# Trusted beside the usual roots, as for a proxy that inspects TLS. A PEM file, or PEM text.
#certificateAuthority: company-root.pem

#limits:
  # For one person. Stopping a rollout is never limited.
  #commandsPerMinute: 1800

# Teams, and Slack over HTTP, post here. RINGWARDEN_METRICS_TOKEN puts /metrics behind a token.
#server:
  #host: 127.0.0.1
  #port: 3978

# The SQLite database, archived packages and work in progress.
#dataDir: data

# For more than one machine; see docs/operations.md.
#database:
  # Or postgres, with RINGWARDEN_DATABASE_URL.
  #kind: sqlite
  #~connections: 5
#queue:
  # Or azure, with url or RINGWARDEN_STORAGE_CONNECTION_STRING.
  #kind: local
  #~url: https://example.queue.core.windows.net
  #~name: ringwarden-jobs
#files:
  # Or azure, likewise.
  #kind: folder
  #~url: https://example.blob.core.windows.net
  #~container: ringwarden
#work:
  # For each worker.
  #jobsAtOnce: 2
  # How often a job may be cut off before it fails.
  #mostAttempts: 5
  # How long a dead replica's work waits.
  #leaseSeconds: 20
  # Between a rollout's health checks. It can only be lowered.
  #healthCheckSeconds: 300
