schema: ../../schema.graphql
documents: tree.js
generates:
  generated/:
    preset: client
    config:
      strictScalars: true
      scalars:
        Base64: string
        DateTime: string
        JSON: unknown
