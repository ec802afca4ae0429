param name string
param location string
param hubName string

@secure()
param twilioAuthToken string

@secure()
param signInClientSecret string

resource hub 'Microsoft.Devices/IotHubs@2023-06-30' existing = {
  name: hubName
}

var events = hub.properties.eventHubEndpoints.events

resource vault 'Microsoft.KeyVault/vaults@2023-07-01' = {
  name: name
  location: location
  properties: {
    tenantId: tenant().tenantId
    sku: { family: 'A', name: 'standard' }
    enableRbacAuthorization: true
    enableSoftDelete: true
  }

  resource hubEvents 'secrets' = {
    name: 'hub-events'
    properties: {
      value: 'Endpoint=${events.endpoint};SharedAccessKeyName=service;SharedAccessKey=${filter(hub.listKeys().value, policy => policy.keyName == 'service')[0].primaryKey};EntityPath=${events.path}'
    }
  }

  resource twilio 'secrets' = if (!empty(twilioAuthToken)) {
    name: 'twilio-auth-token'
    properties: { value: twilioAuthToken }
  }

  resource signIn 'secrets' = if (!empty(signInClientSecret)) {
    name: 'sign-in-client-secret'
    properties: { value: signInClientSecret }
  }
}
