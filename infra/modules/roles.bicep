@export()
var roles = {
  blobOwner: 'b7e6dc6d-f1e8-4753-8033-0f276bb0955b'
  blobContributor: 'ba92f5b4-2d11-453d-a403-e96b0029c9fe'
  queueContributor: '974c5e8b-45b9-4653-ba55-5f855dd0fb88'
  queueSender: 'c6a89b2d-59bc-44d0-9896-0f6e12d7b80a'
  tableContributor: '0a9a7e1f-b9d0-4cc4-a60d-0319b160aaa3'
  hubRegistryContributor: '4ea46cd5-c1b2-4a8e-910b-273211f9ce47'
  hubTwinContributor: '494bdba2-168f-4f31-a0a1-191d2f7c028c'
  vaultReader: '4633458b-17de-408a-b874-0445c86b69e6'
  metricsPublisher: '3913510d-42f4-4e42-8a64-420c390055eb'
  communicationOwner: '09976791-48a7-449e-bb21-39d1a415f350'
}

@export()
@description('The properties of a role assignment to a managed identity.')
func grant(role string, principalId string) object => {
  roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', role)
  principalId: principalId
  principalType: 'ServicePrincipal'
}
