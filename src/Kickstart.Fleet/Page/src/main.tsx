// Whatever came from a host enters the page as text, never as markup.
import { render } from "preact";
import { Console } from "./Console";
import { Failure } from "./parts/Basics";
import { signIn, startSession, useSession } from "./session";
import "./styles/base.css";
import "./styles/layout.css";
import "./styles/parts.css";

function SignIn({ refused }: { refused: boolean }) {
  function submit(event: SubmitEvent & { currentTarget: HTMLFormElement }) {
    event.preventDefault();
    signIn(`${new FormData(event.currentTarget).get("token")}`.trim());
  }

  return (
    <main class="sign-in">
      <form class="card fields" onSubmit={submit}>
        <h1 class="wide">Kickstart fleet</h1>
        <label class="wide">
          Token <input type="password" name="token" required ref={field => field?.focus()} />
        </label>
        <div class="wide">
          <Failure text={refused ? "That token is wrong, or was revoked." : null} />
          <button type="submit" class="primary">
            Sign in
          </button>
        </div>
        <p class="wide quiet">
          The server's own is in the fleet folder, in <code>.state/token</code>. <code>kickstart-fleet token create</code> makes others.
        </p>
      </form>
    </main>
  );
}

function App() {
  const { token, refused } = useSession();
  return token === null ? <SignIn refused={refused} /> : <Console key={token} />;
}

startSession();
document.documentElement.dataset.theme = localStorage.getItem("theme") ?? "auto";
render(<App />, document.getElementById("app") ?? document.body);
