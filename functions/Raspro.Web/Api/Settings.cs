using Microsoft.Extensions.Configuration;
using Raspro.Pipeline;
using Raspro.Pipeline.Devices;
using Raspro.Pipeline.Messaging.Sms;
using Raspro.Pipeline.Storage;
using Raspro.Web.Access;

namespace Raspro.Web.Api;

/// <summary>Checks settings without using them. Both hosts refuse to start on a problem, and <c>raspro doctor</c> lists them.</summary>
public static class Settings
{
    private static readonly string[] StorageServices = ["blob", "queue", "table"];

    /// <summary>One line for each problem, with its fix. No line quotes a secret.</summary>
    /// <param name="configuration">A host's settings.</param>
    /// <param name="inAzure">Adds what the Functions app needs and the local host brings for itself.</param>
    public static List<string> Problems(IConfiguration configuration, bool inAzure)
    {
        // Azure passes on a reference that it cannot resolve as if it were the value.
        List<string> problems =
        [
            .. from setting in configuration.AsEnumerable()
               where setting.Value?.StartsWith("@Microsoft.KeyVault(", StringComparison.OrdinalIgnoreCase) == true
                   && !setting.Key.StartsWith("APPSETTING_", StringComparison.Ordinal)
               select $"{setting.Key} is a Key Vault reference that was not resolved. In Azure, check the secret and the app's role, then restart it; "
                   + "elsewhere, set the value itself.",
        ];
        RasproOptions options;
        try
        {
            options = RasproOptions.From(configuration);
        }
        catch (InvalidOperationException error)
        {
            return [.. problems, $"{error.Message} Correct it, or leave it out for the default."];
        }

        problems.AddRange([.. options.Validate(), .. SignInOptions.From(configuration).Validate()]);
        return inAzure
            ? [.. problems, .. StorageProblems(configuration), .. HubEvents.Validate(configuration), .. AzureProblems(configuration, options)]
            : problems;
    }

    public static IEnumerable<string> StorageProblems(IConfiguration configuration)
    {
        var usable = string.IsNullOrEmpty(configuration[StorageAccount.Setting])
            ? StorageServices.All(
                service =>
                    Uri.TryCreate(configuration[$"{StorageAccount.Setting}:{service}ServiceUri"], UriKind.Absolute, out var uri)
                        && uri.Scheme == Uri.UriSchemeHttps)
            : HasConnectionString(configuration);
        if (!usable)
        {
            yield return $"{StorageAccount.Setting} names no storage account. "
                + "Set it to a connection string, or set its __blobServiceUri, __queueServiceUri and __tableServiceUri.";
        }
    }

    // Making the clients parses the string, and connects to nothing.
    private static bool HasConnectionString(IConfiguration configuration)
    {
        try
        {
            _ = new StorageAccount(configuration, new RasproOptions(), () => throw new InvalidOperationException(), []);
            return true;
        }
        catch (Exception error) when (error is FormatException or InvalidOperationException or ArgumentException)
        {
            return false;
        }
    }

    private static IEnumerable<string> AzureProblems(IConfiguration configuration, RasproOptions options)
    {
        if (string.IsNullOrWhiteSpace(configuration[HubEvents.GroupSetting]))
        {
            yield return $"{HubEvents.GroupSetting} is missing. Name a consumer group of the hub that nothing else reads.";
        }

        if (!options.Hub.IsSet)
        {
            yield return $"{HubOptions.Section}:{nameof(HubOptions.HostName)} is missing, so no device could be paired. Set it to NAME.azure-devices.net.";
        }

        if (options.Sms.IsLocal)
        {
            yield return $"{SmsOptions.Section}:Provider is local, which reaches no phone. Set it to acs or twilio.";
        }

        if (options is { Sms.Provider: "twilio", PublicUrl: null })
        {
            yield return $"{RasproOptions.Section}:{nameof(RasproOptions.PublicUrl)} is missing, so Twilio could bring no replies. "
                + "Set it to this service's https address.";
        }
    }
}
