# Your part of the bot's configuration; ringwarden.example.yaml has every key. The deployment adds
# the tenant, the identity, the server and storage. No secret belongs here.
roles:
  admin: { groups: [00000000-0000-0000-0000-000000000000] }
  approver: { groups: [00000000-0000-0000-0000-000000000000] }
  oncall: { groups: [00000000-0000-0000-0000-000000000000] }

# Delete the platform that you do not use.
teams: {}
slack: {}
