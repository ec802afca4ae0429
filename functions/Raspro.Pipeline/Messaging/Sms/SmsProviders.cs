using Azure.Core;
using Raspro.Clinical;

namespace Raspro.Pipeline.Messaging.Sms;

public static class SmsProviders
{
    /// <summary>Makes the configured provider, which must not be <c>local</c>.</summary>
    /// <param name="credential">Called only for Communication Services without an access key.</param>
    /// <exception cref="BadInputException">The options have problems.</exception>
    public static ISmsProvider Create(SmsOptions options, Uri? publicUrl, Func<TokenCredential> credential, TimeProvider time)
    {
        if (options.Validate() is [_, ..] problems)
        {
            throw new BadInputException(string.Join(' ', problems));
        }

        return (options.Provider, options.Acs.Resolve()) switch
        {
            ("twilio", _) => new TwilioSmsProvider(options.Twilio, options.Sender!, publicUrl, time),
            ("acs", ({ } endpoint, { } key)) => new AcsSmsProvider(new Uri(endpoint), Convert.FromBase64String(key), options.Sender!, time),
            ("acs", ({ } endpoint, null)) => new AcsSmsProvider(new Uri(endpoint), credential(), options.Sender!, time),
            _ => throw new BadInputException($"{SmsOptions.Section}:Provider is local, which reaches no phone. Set it to acs or twilio."),
        };
    }
}
