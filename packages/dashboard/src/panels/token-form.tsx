import type { JSX } from 'preact';
import { hasToken, signIn } from '../service/client.ts';

export function TokenForm(): JSX.Element {
  return (
    <form
      class="token-form"
      onSubmit={(event) => {
        event.preventDefault();
        signIn(String(new FormData(event.currentTarget).get('token')).trim());
      }}
    >
      <h1>
        <img src="assets/icon.svg" alt="" width={26} height={26} />
        Pairway
      </h1>
      <p class="hint">This service needs a read token. Whoever runs it can give you one.</p>
      <label>
        Token
        <input name="token" type="password" required pattern="\s*[!-~]+\s*" />
      </label>
      {hasToken() && <p class="problem">That token was not accepted.</p>}
      <button type="submit" class="primary">
        Open the dashboard
      </button>
    </form>
  );
}
